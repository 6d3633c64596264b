// The Gregorian calendar, extended backwards and with a year 0, as the server has it.
#pragma once

#include <cstdint>

#include "convert/value.h"

namespace bulk {

constexpr int64_t kSecondsPerDay = 86400;
constexpr int32_t kMicrosecondsPerSecond = 1'000'000;
constexpr Fault kYearOutOfRange = "has a year outside -32768 to 32767";

constexpr int64_t floorDivide(int64_t a, int64_t b) { return a / b - (a % b < 0); }

constexpr int daysInMonth(int64_t year, int month) {
  if (month == 2) return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
  return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

constexpr bool isDay(int64_t year, int64_t month, int64_t day) {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, static_cast<int>(month));
}

// Both directions count years from March, which puts the leap day last.
constexpr int64_t daysBeforeMarch(int64_t year) {
  return 365 * year + floorDivide(year, 4) - floorDivide(year, 100) + floorDivide(year, 400) - 719468;
}

constexpr int64_t daysSince1970(const Date& date) {
  const int monthsSinceMarch = (date.month + 9) % 12;
  return daysBeforeMarch(date.year - (date.month < 3)) + (153 * monthsSinceMarch + 2) / 5 + date.day - 1;
}

// False if the year does not fit.
inline bool dateOfDay(int64_t days, Date& date) {
  int64_t year = floorDivide((days + 719468) * 400, 146097) + 1;
  while (daysBeforeMarch(year) > days) year--;
  const int64_t dayOfYear = days - daysBeforeMarch(year);
  const int64_t monthsSinceMarch = (5 * dayOfYear + 2) / 153;
  year += monthsSinceMarch >= 10;
  date = {static_cast<int16_t>(year), static_cast<uint8_t>((monthsSinceMarch + 2) % 12 + 1),
          static_cast<uint8_t>(dayOfYear - (153 * monthsSinceMarch + 2) / 5 + 1)};
  return date.year == year;
}

// Always sets the time of day. False if the year does not fit.
inline bool splitSeconds(int64_t seconds, int32_t microseconds, DateTime& value) {
  const int64_t day = floorDivide(seconds, kSecondsPerDay);
  const int64_t rest = seconds - day * kSecondsPerDay;
  value.time = {static_cast<uint8_t>(rest / 3600), static_cast<uint8_t>(rest / 60 % 60),
                static_cast<uint8_t>(rest % 60), microseconds};
  return dateOfDay(day, value.date);
}

}  // namespace bulk
