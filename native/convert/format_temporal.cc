#include <cstdlib>

#include "convert/calendar.h"
#include "convert/format.h"

namespace bulk {
namespace {

void appendFraction(int32_t microseconds, std::string& out) {
  if (microseconds == 0) return;
  out += '.';
  appendPadded(microseconds, 6, out);
  while (out.back() == '0') out.pop_back();
}

void appendAmount(int64_t amount, char unit, std::string& out) {
  if (amount == 0) return;
  formatInteger(amount, out);
  out += unit;
}

}  // namespace

void appendPadded(int64_t number, size_t width, std::string& out) {
  if (number < 0) out += '-';
  const size_t start = out.size();
  formatInteger(std::abs(number), out);
  if (out.size() - start < width) out.insert(start, width - (out.size() - start), '0');
}

void formatDate(const Date& value, std::string& out) {
  appendPadded(value.year, 4, out);
  appendPadded(value.month, 2, out += '-');
  appendPadded(value.day, 2, out += '-');
}

void formatTime(const Time& value, std::string& out) {
  appendPadded(value.hour, 2, out);
  appendPadded(value.minute, 2, out += ':');
  appendPadded(value.second, 2, out += ':');
  appendFraction(value.microseconds, out);
}

void formatDateTime(const DateTime& value, std::string& out) {
  formatDate(value.date, out);
  formatTime(value.time, out += 'T');
}

void formatDuration(const Duration& value, std::string& out) {
  const auto [seconds, microseconds, months] = value;
  const bool signsDiffer = (seconds < 0 && microseconds > 0) || (seconds > 0 && microseconds < 0);
  if (signsDiffer || microseconds / kMicrosecondsPerSecond != 0) {
    formatInteger(months, out += "duration({months: ");
    formatInteger(seconds, out += ", seconds: ");
    formatInteger(microseconds, out += ", microseconds: ");
    out += "})";
    return;
  }
  out += 'P';
  appendAmount(months / 12, 'Y', out);
  appendAmount(months % 12, 'M', out);
  appendAmount(seconds / kSecondsPerDay, 'D', out);
  if (out.back() != 'P' && seconds % kSecondsPerDay == 0 && microseconds == 0) return;
  out += 'T';
  appendAmount(seconds % kSecondsPerDay / 3600, 'H', out);
  appendAmount(seconds % 3600 / 60, 'M', out);
  if (out.back() != 'T' && seconds % 60 == 0 && microseconds == 0) return;
  if (seconds < 0 || microseconds < 0) out += '-';
  formatInteger(std::abs(seconds % 60), out);
  appendFraction(std::abs(microseconds), out);
  out += 'S';
}

}  // namespace bulk
