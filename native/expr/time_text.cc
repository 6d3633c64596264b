#include "expr/time_text.h"

#include "convert/format.h"
#include "expr/cast.h"

namespace bulk::expr {
namespace {

// The calendar repeats every 400 years.
constexpr int64_t kDaysInCycle = 146097;

// Java's short names, which mean something else in the system's zone files or are not among them.
constexpr std::string_view kShortNames[][2] = {{"ACT", "Australia/Darwin"},
                                               {"AET", "Australia/Sydney"},
                                               {"AGT", "America/Argentina/Buenos_Aires"},
                                               {"ART", "Africa/Cairo"},
                                               {"AST", "America/Anchorage"},
                                               {"BET", "America/Sao_Paulo"},
                                               {"BST", "Asia/Dhaka"},
                                               {"CAT", "Africa/Harare"},
                                               {"CNT", "America/St_Johns"},
                                               {"CST", "America/Chicago"},
                                               {"CTT", "Asia/Shanghai"},
                                               {"EAT", "Africa/Addis_Ababa"},
                                               {"ECT", "Europe/Paris"},
                                               {"IET", "America/Indiana/Indianapolis"},
                                               {"IST", "Asia/Kolkata"},
                                               {"JST", "Asia/Tokyo"},
                                               {"MIT", "Pacific/Apia"},
                                               {"NET", "Asia/Yerevan"},
                                               {"NST", "Pacific/Auckland"},
                                               {"PLT", "Asia/Karachi"},
                                               {"PNT", "America/Phoenix"},
                                               {"PRT", "America/Puerto_Rico"},
                                               {"PST", "America/Los_Angeles"},
                                               {"SST", "Pacific/Guadalcanal"},
                                               {"VST", "Asia/Ho_Chi_Minh"},
                                               {"EST", "-05:00"},
                                               {"MST", "-07:00"},
                                               {"HST", "-10:00"}};

bool readField(Scanner& in, int& field) {
  const std::string_view digits = in.digits();
  field = static_cast<int>(numberOf(digits.substr(0, 2)));
  return digits.size() == 1 || digits.size() == 2;
}

// +2, +0200, +02:00, +02:00:30 and the like.
std::optional<TimeZone> readOffset(std::string_view text) {
  Scanner in(text.substr(1));
  int parts[3] = {};
  const std::string_view digits = Scanner(in).digits();
  if (digits.size() == 4 || digits.size() == 6) {
    for (size_t i = 0; i < digits.size() / 2; i++) parts[i] = static_cast<int>(numberOf(digits.substr(2 * i, 2)));
    in.digits();
  } else {
    for (size_t i = 0; i < 3 && (i == 0 || in.accept(':')); i++) {
      if (!readField(in, parts[i])) return std::nullopt;
    }
  }
  const int seconds = parts[0] * 3600 + parts[1] * 60 + parts[2];
  if (!in.atEnd() || parts[1] > 59 || parts[2] > 59 || seconds > 18 * 3600) return std::nullopt;
  return TimeZone(text[0] == '-' ? -seconds : seconds);
}

// A year, and optionally its month and day. Gives how many of the three there were, or 0 for bad text.
int readDay(Scanner& in, size_t longestYear, Civil& civil) {
  const bool isNegative = !in.accept('+') && in.accept('-');
  const std::string_view year = in.digits();
  if (year.size() < 4 || year.size() > longestYear) return 0;
  civil.year = isNegative ? -numberOf(year) : numberOf(year);
  if (!in.accept('-')) return 1;
  if (!readField(in, civil.month)) return 0;
  if (!in.accept('-')) return 2;
  return readField(in, civil.day) ? 3 : 0;
}

}  // namespace

Civil Civil::ofDays(int64_t days) {
  Date date;
  dateOfDay(floorModulo(days, kDaysInCycle), date);
  return {date.year + 400 * floorDivide(days, kDaysInCycle), date.month, date.day};
}

Civil Civil::ofMicroseconds(int64_t microseconds) {
  Civil civil = ofDays(floorDivide(microseconds, kMicrosecondsPerDay));
  const int64_t rest = floorModulo(microseconds, kMicrosecondsPerDay);
  const int seconds = static_cast<int>(rest / kMicrosecondsPerSecond);
  civil.hour = seconds / 3600;
  civil.minute = seconds / 60 % 60;
  civil.second = seconds % 60;
  civil.microsecond = static_cast<int>(rest % kMicrosecondsPerSecond);
  return civil;
}

bool Civil::isValid() const { return isDay(year, month, day) && hour < 24 && minute < 60 && second < 60; }

int64_t Civil::days() const {
  const Date date{static_cast<int16_t>(floorModulo(year, 400)), static_cast<uint8_t>(month), static_cast<uint8_t>(day)};
  return daysSince1970(date) + floorDivide(year, 400) * kDaysInCycle;
}

std::optional<TimeZone> TimeZone::named(std::string_view name) {
  for (const auto& [brief, full] : kShortNames) {
    if (name == brief) name = full;
  }
  if (name == "Z") return TimeZone();
  for (const std::string_view prefix : {"UTC", "GMT", "UT", ""}) {
    if (name.empty() || name.substr(0, prefix.size()) != prefix) continue;
    const std::string_view rest = name.substr(prefix.size());
    if (rest.empty()) return TimeZone();
    if (rest[0] == '+' || rest[0] == '-') return readOffset(rest);
  }
  TimeZone zone;
  zone.rules_ = name.empty() ? nullptr : findZone(name);
  return zone.rules_ ? std::optional(zone) : std::nullopt;
}

Value timestampOf(const Civil& civil, const TimeZone& zone) {
  if (!civil.isValid()) return Value::null();
  const int64_t local = civil.seconds();
  const Value instant =
      narrowed(Int128{local - zone.offsetOnClock(local)} * kMicrosecondsPerSecond + civil.microsecond, Kind::Long);
  return instant.isAbsent() ? instant : Value::of(Kind::Timestamp, instant.integer);
}

Value readDateText(std::string_view text) {
  Scanner in(text);
  Civil civil;
  const int parts = readDay(in, 7, civil);
  const bool ends = in.atEnd() || (parts == 3 && (in.peek() == ' ' || in.peek() == 'T'));
  if (parts == 0 || !ends || !civil.isValid() || narrowed(civil.days(), Kind::Int).isAbsent()) return Value::null();
  return Value::of(Kind::Date, civil.days());
}

// Spark also takes a time with no date, for today. A load must not depend on the day it runs, so that does not fit.
Value readTimestampText(std::string_view text) {
  Scanner in(text);
  Civil civil;
  const int parts = readDay(in, 6, civil);
  if (parts == 3 && (in.accept(' ') || in.accept('T'))) {
    if (!readField(in, civil.hour)) return Value::null();
    if (in.accept(':')) {
      if (!readField(in, civil.minute)) return Value::null();
      if (in.accept(':')) {
        if (!readField(in, civil.second)) return Value::null();
        if (in.accept('.')) civil.microsecond = nanosecondsOf(in.digits()) / 1000;
        const auto zone = in.atEnd() ? TimeZone() : TimeZone::named(withoutControls(in.rest()));
        return zone ? timestampOf(civil, *zone) : Value::null();
      }
    }
  }
  return parts > 0 && in.atEnd() ? timestampOf(civil) : Value::null();
}

void spellMoment(const Value& value, std::string& out) {
  const Civil civil = value.kind == Kind::Date ? Civil::ofDays(value.integer) : Civil::ofMicroseconds(value.integer);
  if (civil.year > 9999) out += '+';
  appendPadded(civil.year, 4, out);
  appendPadded(civil.month, 2, out += '-');
  appendPadded(civil.day, 2, out += '-');
  if (value.kind == Kind::Date) return;
  formatTime({static_cast<uint8_t>(civil.hour), static_cast<uint8_t>(civil.minute), static_cast<uint8_t>(civil.second),
              civil.microsecond},
             out += ' ');
}

}  // namespace bulk::expr
