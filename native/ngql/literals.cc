#include "ngql/literals.h"

#include <charconv>
#include <cmath>

#include "base/failure.h"
#include "codec/pair_json.h"
#include "convert/calendar.h"
#include "convert/format.h"

namespace bulk {
namespace {

// Most doubles were written with a few decimals. Division rounds as reading does, so it proves that they are exact.
bool appendShortDecimal(double value, std::string& out) {
  constexpr uint64_t kMillion = 1'000'000;
  const double magnitude = std::fabs(value);
  if (!(magnitude < 1e9)) return false;
  const auto millionths = static_cast<uint64_t>(static_cast<int64_t>(magnitude * kMillion + 0.5));
  if (static_cast<double>(millionths) / kMillion != magnitude) return false;
  char text[24] = {'-'};
  char* const point = std::to_chars(text + std::signbit(value), text + 12, millionths / kMillion).ptr;
  // The point takes the place of the leading 1, which keeps the fraction's zeros.
  char* end = std::to_chars(point, point + 7, kMillion + millionths % kMillion).ptr;
  *point = '.';
  while (end > point + 2 && end[-1] == '0') end--;
  out.append(text, end - text);
  return true;
}

void appendReal(Type type, double value, std::string& out) {
  if (type == Type::Double && appendShortDecimal(value, out)) return;
  if (std::isfinite(value)) {
    return type == Type::Float ? formatFloat(static_cast<float>(value), out) : formatDouble(value, out);
  }
  out += std::signbit(value) ? "toFloat(\"-" : "toFloat(\"";
  out += std::isnan(value) ? "NaN\")" : "Infinity\")";
}

// Moves the clock, and gives the days that it has moved by.
int64_t shift(Time& time, int32_t offset) {
  const int64_t total = time.hour * 3600 + time.minute * 60 + time.second + offset;
  const int64_t days = floorDivide(total, kSecondsPerDay), seconds = total - days * kSecondsPerDay;
  time.hour = seconds / 3600;
  time.minute = seconds / 60 % 60;
  time.second = seconds % 60;
  return days;
}

// Older servers take a fraction's digits for a count of microseconds, so all six are given.
void appendClock(const Time& time, std::string& out) {
  const size_t start = out.size();
  formatTime(time, out);
  if (time.microseconds != 0) out.resize(start + std::string_view("00:00:00.000000").size(), '0');
}

void appendClockAsMembers(const Time& time, std::string& out) {
  formatInteger(time.hour, out += "hour:");
  formatInteger(time.minute, out += ",minute:");
  formatInteger(time.second, out += ",second:");
  formatInteger(time.microseconds / 1000, out += ",millisecond:");
  formatInteger(time.microseconds % 1000, out += ",microsecond:");
  out += "})";
}

// Servers before 3.3 apply their own zone even to a time that names one. So times are sent as the server's clock
// shows them, which every release reads alike.
void appendDateTime(const DateTime& utc, ServerClock clock, std::string& out) {
  DateTime local = utc;
  const bool fits = dateOfDay(daysSince1970(utc.date) + shift(local.time, clock.offset), local.date);
  if (fits && clock.dropsFractions && local.time.microseconds != 0) {
    formatInteger(local.date.year, out += "datetime({year:");
    formatInteger(local.date.month, out += ",month:");
    formatInteger(local.date.day, out += ",day:");
    return appendClockAsMembers(local.time, out += ',');
  }
  const DateTime& sent = fits ? local : utc;
  formatDate(sent.date, out += "datetime(\"");
  appendClock(sent.time, out += 'T');
  out += fits ? "\")" : "+00:00\")";
}

void appendDuration(const Duration& value, std::string& out) {
  formatInteger(value.months, out += "duration({months:");
  formatInteger(value.seconds, out += ",seconds:");
  formatInteger(value.microseconds, out += ",microseconds:");
  out += "})";
}

}  // namespace

void appendVidLiteral(const Space& space, std::string_view vid, std::string& out) {
  if (!space.integerIds) return appendQuoted(vid, out);
  const auto number = load<int64_t>(vid.data());
  if (number != INT64_MIN) return formatInteger(number, out);
  // The parser refuses this one number where an id stands.
  out += "toInteger(\"-9223372036854775808\")";
}

void appendLiteral(const Column& column, const RowReader& row, ServerClock clock, std::string& out) {
  if (row.isNull(column)) {
    out += "NULL";
    return;
  }
  switch (column.type) {
    case Type::Float:
    case Type::Double:
      return appendReal(column.type, row.real(column), out);
    case Type::DateTime:
      return appendDateTime({row.date(column), row.time(column)}, clock, out);
    case Type::Duration:
      return appendDuration(row.duration(column), out);
    case Type::Date:
      formatDate(row.date(column), out += "date(\"");
      break;
    case Type::Time: {
      Time local = row.time(column);
      shift(local, clock.offset);
      if (clock.dropsFractions && local.microseconds != 0) return appendClockAsMembers(local, out += "time({");
      appendClock(local, out += "time(\"");
      break;
    }
    case Type::Geography:
      if (!formatWkt(row.bytes(column), out += "ST_GeogFromText(\"")) throw Failure("a shape is not well-formed WKB");
      break;
    default:
      return appendValueJson(column, row, LongIntegers::Bare, out);
  }
  out += "\")";
}

}  // namespace bulk
