// Values as text that the conversion reads back to the same value. Each function appends.
#pragma once

#include <string>
#include <string_view>

#include "convert/value.h"

namespace bulk {

void formatInteger(int64_t value, std::string& out);
void appendPadded(int64_t number, size_t width, std::string& out);
// The shortest digits that round-trip, always with a point or an exponent; else NaN, Infinity or -Infinity.
void formatDouble(double value, std::string& out);
void formatFloat(float value, std::string& out);
// ISO 8601 without a zone, and without a fraction of zero.
void formatDate(const Date& value, std::string& out);
void formatTime(const Time& value, std::string& out);
void formatDateTime(const DateTime& value, std::string& out);
// ISO 8601 where that is exact, else nGQL's duration({...}).
void formatDuration(const Duration& value, std::string& out);
// False unless it is a shape as the server stores it: a little-endian point, line or polygon, with no empty part.
bool formatWkt(std::string_view wkb, std::string& out);

}  // namespace bulk
