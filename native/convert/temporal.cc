#include <algorithm>
#include <cmath>

#include "convert/calendar.h"
#include "convert/clock_text.h"
#include "convert/convert.h"
#include "convert/date_text.h"
#include "convert/named_zone.h"
#include "convert/time_format.h"

namespace bulk {
namespace {

constexpr Fault kNotDate = "is not a date such as 2024-04-03";
constexpr Fault kNotTime = "is not a time such as 14:30:00";
constexpr Fault kNotDateTime = "is not a date and time such as 2024-04-03T14:30:00";
constexpr char kNotTimestamp[] = "is not whole seconds since 1970, or a time such as 2024-04-03T14:30:00";
constexpr int64_t kLastTimestamp = 9'223'372'036;

// Days since 1900, from 1927 on.
bool looksLikeSerialDate(const Cell& cell, const Spelling& spelling) {
  double days;
  return !toDouble(cell, spelling, days) && days >= 10'000 && days < 100'000;
}

// By the format for the value's own type, or else by the job's other one.
Fault readByFormats(const Cell& cell, const TimeFormat* own, const TimeFormat* other, Date& date, Clock& clock) {
  const Fault fault = own ? readFormatted(cell, *own, date, clock) : kOtherFormat;
  return fault == kOtherFormat && other ? readFormatted(cell, *other, date, clock) : fault;
}

// The spellings that need no format.
Fault readMoment(const Cell& cell, const Spelling& spelling, Fault malformed, Date& date, Clock& clock) {
  if (!cell.isWritten()) return malformed;
  Scanner in(trimmed(cell.text()));
  if (Fault fault = readDate(in, spelling, malformed, date)) {
    return looksLikeSerialDate(cell, spelling) ? "looks like a spreadsheet's serial number; format the column as dates"
                                               : fault;
  }
  if (in.atEnd()) return nullptr;
  if (!in.accept("t")) {
    in.accept(',');
    if (!in.skipBlanks()) return malformed;
  }
  return readClock(in, malformed, clock);
}

// Seconds since 1970, or with no date since midnight.
Fault toUtc(const Date* date, const Clock& clock, const Spelling& spelling, int64_t& seconds) {
  seconds = (date ? daysSince1970(*date) * kSecondsPerDay : 0) + clock.seconds;
  int32_t offset = clock.utcOffsetSeconds.value_or(spelling.utcOffsetSeconds);
  if (!clock.utcOffsetSeconds && !clock.zoneName.empty()) {
    if (Fault fault = offsetInZone(clock.zoneName, date ? std::optional(seconds) : std::nullopt, offset)) return fault;
  }
  seconds -= offset;
  return nullptr;
}

// The server rounds in doubles, and doing likewise makes ties fall the same way. Unlike it, this stays in the second.
int32_t roundedMicroseconds(const Clock& clock) {
  if (clock.nanoseconds % 1000 == 0) return clock.nanoseconds / 1000;
  const int64_t second = clock.seconds % 60;
  const double written = static_cast<double>(second * 1'000'000'000 + clock.nanoseconds) / 1e9;
  const auto rounded = static_cast<int32_t>(std::round((written - static_cast<double>(second)) * 1000 * 1000));
  return std::min(rounded, kMicrosecondsPerSecond - 1);
}

// Says which key reads a cell that has no known shape.
Fault explained(Fault fault, Fault malformed, const Cell& cell, const Spelling& spelling) {
  if (fault != malformed) return fault;
  if (spelling.dateFormat || spelling.timestampFormat)
    return "fits neither the job's dateFormat or timestampFormat nor ISO 8601";
  int64_t count;
  if (cell.kind == CellKind::Bool || toInteger(cell, spelling, count) || count < 1'000'000) return fault;
  return "is a number; set dateFormat or timestampFormat to epochSeconds, epochMillis, epochMicros or its pattern";
}

// As yyyyMMdd, ddMMyyyy or MMddyyyy.
bool spellsDate(const Cell& cell, int64_t number) {
  if (number > 99'999'999 || (number < 10'000'000 && !(cell.hasText() && trimmed(cell.text()).size() == 8)))
    return false;
  const int64_t head = number / 10'000, tail = number % 10'000;
  if (((head >= 1000 && head < 3000) || head == 9999) && isDay(head, tail / 100, tail % 100)) return true;
  return tail >= 1900 && tail < 2100 && (isDay(tail, head / 100, head % 100) || isDay(tail, head % 100, head / 100));
}

bool looksLikeDate(const Cell& cell) {
  if (!cell.isWritten()) return false;
  Scanner in(cell.text());
  in.digits();
  return in.peek() == '-' && in.rest().size() < cell.size;
}

Fault checkTimestamp(int64_t seconds) {
  return seconds < 0 || seconds > kLastTimestamp ? "is outside a timestamp's years, 1970 to 2262" : nullptr;
}

}  // namespace

Fault toTimestamp(const Cell& cell, const Spelling& spelling, int64_t& seconds) {
  if (cell.kind == CellKind::Bool) return kNotTimestamp;
  Date date;
  Clock clock;
  Fault fault = readByFormats(cell, spelling.timestampFormat, spelling.dateFormat, date, clock);
  if (fault == kOtherFormat) {
    const Fault asNumber = looksLikeDate(cell) ? kNotInteger : toInteger(cell, spelling, seconds);
    if (asNumber == nullptr) {
      if (seconds > kLastTimestamp) {
        return "is past the year 2262 as seconds; set timestampFormat to epochMillis for milliseconds, or to its "
               "pattern";
      }
      if (!spellsDate(cell, seconds)) return checkTimestamp(seconds);
      return "may be a date or a count of seconds; set timestampFormat to its pattern, such as \"yyyyMMdd\", or to "
             "epochSeconds";
    }
    fault = readMoment(cell, spelling, kNotTimestamp, date, clock);
    if (fault == kNotTimestamp && asNumber != kNotInteger) return asNumber;
  }
  if (fault) return explained(fault, kNotTimestamp, cell, spelling);
  if (clock.nanoseconds != 0) return "has a fraction of a second, which a timestamp cannot hold; use a datetime column";
  fault = toUtc(&date, clock, spelling, seconds);
  return fault ? fault : checkTimestamp(seconds);
}

Fault toDate(const Cell& cell, const Spelling& spelling, Date& value) {
  const TimeFormat *own = spelling.dateFormat, *other = spelling.timestampFormat;
  const bool isCount = (own && own->unitsPerSecond) || (other && other->unitsPerSecond);
  Clock clock;
  Fault fault = readByFormats(cell, own, other, value, clock);
  if (fault == nullptr && isCount && clock.seconds != 0 && clock.utcOffsetSeconds == 0) {
    // A day is counted from its midnight, in UTC or in the server's zone. And 20240403 is no count.
    DateTime local;
    const int64_t seconds = daysSince1970(value) * kSecondsPerDay + clock.seconds + spelling.utcOffsetSeconds;
    if (seconds % kSecondsPerDay == 0 && splitSeconds(seconds, 0, local)) {
      value = local.date;
      clock.seconds = 0;
    } else if (Clock none; !own && cell.hasText() && trimmed(cell.text()).size() == 8 &&
                           !readMoment(cell, spelling, kNotDate, value, none)) {
      clock = none;
    }
  }
  if (fault == kOtherFormat) fault = readMoment(cell, spelling, kNotDate, value, clock);
  if (fault) return explained(fault, kNotDate, cell, spelling);
  return clock.seconds || clock.nanoseconds ? "has a time of day, which a date cannot hold" : nullptr;
}

Fault toTime(const Cell& cell, const Spelling& spelling, Time& value) {
  if (!cell.isWritten()) return kNotTime;
  Scanner in(trimmed(cell.text()));
  // With no date before them, 2024 and 2024-04 would pass for times without colons.
  if (Scanner(in).digits().size() > 2) return kNotTime;
  Clock clock;
  int64_t seconds;
  if (Fault fault = readClock(in, kNotTime, clock)) return fault;
  if (Fault fault = toUtc(nullptr, clock, spelling, seconds)) return fault;
  DateTime moment;
  splitSeconds(seconds, roundedMicroseconds(clock), moment);
  value = moment.time;
  return nullptr;
}

Fault toDateTime(const Cell& cell, const Spelling& spelling, DateTime& value) {
  Clock clock;
  int64_t seconds;
  Fault fault = readByFormats(cell, spelling.timestampFormat, spelling.dateFormat, value.date, clock);
  if (fault == kOtherFormat) fault = readMoment(cell, spelling, kNotDateTime, value.date, clock);
  if (fault == nullptr) fault = toUtc(&value.date, clock, spelling, seconds);
  if (fault) return explained(fault, kNotDateTime, cell, spelling);
  return splitSeconds(seconds, roundedMicroseconds(clock), value) ? nullptr : kYearOutOfRange;
}

}  // namespace bulk
