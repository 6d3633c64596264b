#include "convert/time_format.h"

#include <algorithm>

#include "convert/calendar.h"
#include "convert/convert.h"
#include "convert/date_text.h"

namespace bulk {
namespace {

using Field = TimeFormat::Field;

struct Fields {
  int year = 0, month = 1, day = 1, dayOfYear = -1, hour = 0, minute = 0, second = 0;
  bool isAfternoon = false, isOnTheClock = true;
  Clock clock;
};

bool readNumber(Scanner& in, const TimeFormat::Part& part, Fields& fields) {
  const size_t available = Scanner(in).digits().size();
  if (available < part.least + part.reserved) return false;
  size_t wanted = std::min(part.most, available - part.reserved);
  const std::string_view digits = in.takeWhile([&](char) { return wanted-- > 0; });
  const int number = static_cast<int>(numberOf(digits));
  switch (part.field) {
    case Field::Year:
    case Field::ShortYear:
      fields.year = number + (part.field == Field::ShortYear ? 2000 : 0);
      break;
    case Field::Month:
      fields.month = number;
      break;
    case Field::Day:
      fields.day = number;
      break;
    case Field::DayOfYear:
      fields.dayOfYear = number;
      break;
    case Field::Hour:
      fields.hour = number;
      break;
    case Field::HourFromOne:
    case Field::HourOfHalf: {
      const int hours = part.field == Field::HourOfHalf ? 12 : 24;
      fields.isOnTheClock = number <= hours;
      fields.hour = number % hours;
      break;
    }
    case Field::Minute:
      fields.minute = number;
      break;
    case Field::Second:
      fields.second = number;
      break;
    default:
      fields.clock.nanoseconds = nanosecondsOf(digits);
  }
  return true;
}

bool readZoneOrName(Scanner& in, Clock& clock) {
  Scanner ahead = in;
  const std::string_view name =
      ahead.takeWhile([](char c) { return isLetter(c) || isDigit(c) || c == '/' || c == '_' || c == '-' || c == '+'; });
  if (name.find('/') == name.npos) return readOffset(in, clock) && clock.utcOffsetSeconds;
  clock.zoneName = name;
  in = ahead;
  return true;
}

bool readParts(Scanner& in, const std::vector<TimeFormat::Part>& parts, Fields& fields);

bool readPart(Scanner& in, const TimeFormat::Part& part, Fields& fields) {
  switch (part.field) {
    case Field::Literal:
      return part.text == " " ? in.skipBlanks() : in.accept(part.text);
    case Field::Optional: {
      Scanner ahead = in;
      Fields more = fields;
      if (readParts(ahead, part.optional, more)) in = ahead, fields = more;
      return true;
    }
    case Field::MonthName:
      fields.month = monthNamed(in.letters());
      return fields.month > 0;
    case Field::DayName:
      return in.letters().size() >= 3;
    case Field::HalfOfDay:
      fields.isAfternoon = in.accept("pm");
      return fields.isAfternoon || in.accept("am");
    case Field::Zone:
      return readZoneOrName(in, fields.clock);
    default:
      return readNumber(in, part, fields);
  }
}

bool readParts(Scanner& in, const std::vector<TimeFormat::Part>& parts, Fields& fields) {
  return std::all_of(parts.begin(), parts.end(), [&](const auto& part) { return readPart(in, part, fields); });
}

Fault readCount(const Cell& cell, int64_t unitsPerSecond, Date& date, Clock& clock) {
  int64_t count;
  if (cell.kind == CellKind::Bool || toInteger(cell, {}, count)) return kOtherFormat;
  const int64_t seconds = floorDivide(count, unitsPerSecond), day = floorDivide(seconds, kSecondsPerDay);
  if (std::abs(day) > INT32_MAX || !dateOfDay(day, date)) return kYearOutOfRange;
  const int64_t rest = (count % unitsPerSecond + unitsPerSecond) % unitsPerSecond;
  clock = {static_cast<int32_t>(seconds - day * kSecondsPerDay),
           static_cast<int32_t>(rest * (1'000'000'000 / unitsPerSecond)),
           0,
           {}};
  return nullptr;
}

}  // namespace

Fault readFormatted(const Cell& cell, const TimeFormat& format, Date& date, Clock& clock) {
  if (format.unitsPerSecond != 0) return readCount(cell, format.unitsPerSecond, date, clock);
  // A typed source may hold 20240403 as a number.
  std::string spelled;
  int64_t number;
  const bool isText = cell.hasText() && cell.kind != CellKind::Number;
  if (!isText && !toInteger(cell, {}, number)) spelled = std::to_string(number);
  const std::string_view text = isText || (spelled.empty() && cell.hasText()) ? trimmed(cell.text()) : spelled;

  Scanner in(text);
  Fields fields;
  if (!readParts(in, format.parts, fields) || !in.atEnd()) {
    const bool isShort = text.size() + 1 == format.digits && Scanner(text).digits() == text;
    return isShort ? "is a digit short of the job's pattern, as when a leading zero is lost" : kOtherFormat;
  }
  if (!isDay(fields.year, fields.month, fields.day)) {
    return isDay(fields.year, fields.day, fields.month) ? kOtherOrder : kNotDay;
  }
  date = {static_cast<int16_t>(fields.year), static_cast<uint8_t>(fields.month), static_cast<uint8_t>(fields.day)};
  if (fields.dayOfYear >= 0) {
    dateOfDay(daysSince1970({date.year, 1, 1}) + fields.dayOfYear - 1, date);
    if (date.year != fields.year) return kNotDay;
  }
  if (fields.isAfternoon && fields.hour < 12) fields.hour += 12;
  if (!fields.isOnTheClock || fields.hour > 23 || fields.minute > 59 || fields.second > 59) return kNotOnTheClock;
  clock = fields.clock;
  clock.seconds = fields.hour * 3600 + fields.minute * 60 + fields.second;
  return nullptr;
}

}  // namespace bulk
