// Dates and timestamps as Spark reads and writes them with no pattern, in a session whose zone is UTC.
#pragma once

#include <optional>
#include <string>

#include "convert/calendar.h"
#include "convert/named_zone.h"
#include "convert/scanner.h"
#include "expr/value.h"

namespace bulk::expr {

constexpr int64_t kMicrosecondsPerDay = kSecondsPerDay * kMicrosecondsPerSecond;

constexpr int64_t floorModulo(int64_t a, int64_t b) { return (a % b + b) % b; }

// A day and a time on it. Spark's years reach further than the server's.
struct Civil {
  int64_t year = 1970;
  int month = 1, day = 1, hour = 0, minute = 0, second = 0, microsecond = 0;

  static Civil ofDays(int64_t days);
  static Civil ofMicroseconds(int64_t microseconds);

  bool isValid() const;
  int64_t days() const;
  int64_t seconds() const { return days() * kSecondsPerDay + hour * 3600 + minute * 60 + second; }
};

// An offset, or a region's rules, as Java's ZoneId takes them.
class TimeZone {
 public:
  static std::optional<TimeZone> named(std::string_view name);
  explicit TimeZone(int32_t offset = 0) : offset_(offset) {}

  int32_t offsetAt(int64_t utcSeconds) const { return rules_ ? offsetAtInstant(*rules_, utcSeconds) : offset_; }
  int32_t offsetOnClock(int64_t localSeconds) const {
    return rules_ ? offsetBeforeChange(*rules_, localSeconds) : offset_;
  }

 private:
  const Zone* rules_ = nullptr;
  int32_t offset_;
};

// These give NULL for what does not fit.
Value timestampOf(const Civil& civil, const TimeZone& zone = TimeZone());
Value readDateText(std::string_view text);
Value readTimestampText(std::string_view text);

void spellMoment(const Value& value, std::string& out);

}  // namespace bulk::expr
