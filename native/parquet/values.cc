#include "parquet/values.h"

#include <cmath>

#include "convert/calendar.h"
#include "convert/format.h"
#include "convert/wkt_writer.h"
#include "parquet/julian.h"

namespace bulk::parquet {
namespace {

char* putDigits(char* at, uint32_t number, int count) {
  for (int i = count; i-- > 0; number /= 10) at[i] = '0' + number % 10;
  return at + count;
}

// Any year is spelled, so that one past NebulaGraph's rejects only its row.
void spellDate(int64_t days, std::string& out) {
  constexpr int64_t kDaysIn400Years = 146'097;
  const int64_t cycles = days / kDaysIn400Years;
  Date date;
  dateOfDay(days - cycles * kDaysIn400Years, date);
  const int64_t year = date.year + 400 * cycles;
  if (year < 0) out += '-';
  if (std::abs(year) > 9999) formatInteger(std::abs(year) / 10'000, out);
  char text[] = "0000-00-00";
  putDigits(putDigits(putDigits(text, std::abs(year) % 10'000, 4) + 1, date.month, 2) + 1, date.day, 2);
  out.append(text, sizeof text - 1);
}

// Spelling a date takes as long as unpacking its whole row, so those from 1970 to 2149 are spelled once.
void appendDate(int64_t days, std::string& out) {
  constexpr uint64_t kUsualDays = 1 << 16, kSize = sizeof "1970-01-01" - 1;
  static const std::string usual = [] {
    std::string all;
    for (uint64_t day = 0; day < kUsualDays; day++) spellDate(day, all);
    return all;
  }();
  if (static_cast<uint64_t>(days) >= kUsualDays) return spellDate(days, out);
  out.append(&usual[days * kSize], kSize);
}

void appendClock(uint32_t seconds, uint32_t fraction, int scale, std::string& out) {
  char text[] = "00:00:00.000000000";
  char* end = putDigits(putDigits(putDigits(text, seconds / 3600, 2) + 1, seconds / 60 % 60, 2) + 1, seconds % 60, 2);
  if (fraction > 0) {
    for (end = putDigits(end + 1, fraction, scale); end[-1] == '0';) end--;
  }
  out.append(text, end - text);
}

Cell decimalCell(const ValueType& type, int64_t unscaled, std::string& out) {
  constexpr int kDigitsThatFit = 18;
  if (type.scale == 0 && type.precision <= kDigitsThatFit) return Cell::ofInteger(CellKind::Int, unscaled);
  formatInteger(unscaled, out);
  placePoint(type.scale, out);
  return Cell::of(CellKind::Number, out);
}

Cell decimalCell(const ValueType& type, std::string_view bytes, std::string& out) {
  constexpr size_t kLongest = 512;
  expect(!bytes.empty() && bytes.size() <= kLongest, "a decimal's length is out of range");
  while (bytes.size() > 8 && static_cast<int8_t>(bytes[0]) == static_cast<int8_t>(bytes[1]) >> 7)
    bytes.remove_prefix(1);
  if (bytes.size() <= 8) {
    uint64_t unscaled = static_cast<int8_t>(bytes[0]) >> 7;
    for (const uint8_t byte : bytes) unscaled = unscaled << 8 | byte;
    return decimalCell(type, static_cast<int64_t>(unscaled), out);
  }
  appendLongInteger(bytes, out);
  placePoint(type.scale, out);
  return Cell::of(CellKind::Number, out);
}

double halfFloat(uint16_t bits) {
  const int exponent = bits >> 10 & 31, fraction = bits & 1023;
  const double finite = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  return std::copysign(exponent < 31 ? finite : fraction == 0 ? INFINITY : NAN, bits >> 15 ? -1 : 1);
}

Cell bytesCell(const ValueType& type, std::string_view bytes, std::string& out) {
  const auto word = [&](int index) { return load<int32_t>(bytes.data() + 4 * index); };
  if (type.meaning == Meaning::Decimal) return decimalCell(type, bytes, out);
  if (type.meaning == Meaning::Half) return Cell::ofReal(CellKind::Float, halfFloat(load<uint16_t>(bytes.data())));
  if (type.meaning == Meaning::Timestamp) {
    // INT96 is a day's nanoseconds and a day since 4713 BC. Spark and Hive's other readers keep the microseconds.
    constexpr int64_t kDayOf1970 = 2'440'588;
    appendTime(type, (word(2) - kDayOf1970) * kSecondsPerDay, load<int64_t>(bytes.data()) / 1000, out);
  } else if (type.meaning == Meaning::Interval) {
    formatInteger(int64_t{static_cast<uint32_t>(word(2))} * 1000, out);
    placePoint(6, out);
    out = 'P' + std::to_string(word(0)) + 'M' + std::to_string(word(1)) + "DT" + out + 'S';
  } else if (type.meaning == Meaning::Uuid) {
    for (const uint8_t byte : bytes) out += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
    for (const size_t at : {8, 13, 18, 23}) out.insert(at, 1, '-');
  } else if (type.meaning == Meaning::Geometry) {
    WktWriter writer{bytes, out, " "};
    writer.shape();
    expect(!writer.fault, writer.fault);
  } else {
    return Cell::of(CellKind::Text, bytes);
  }
  return Cell::of(CellKind::Text, out);
}

}  // namespace

void appendTime(const ValueType& type, int64_t seconds, int64_t count, std::string& out) {
  const int64_t perSecond = type.scale == 3 ? 1000 : type.scale == 6 ? 1'000'000 : 1'000'000'000;
  const int64_t rest = count % perSecond, fraction = rest < 0 ? rest + perSecond : rest;
  seconds += count / perSecond - (rest < 0);
  if (type.meaning == Meaning::Time) {
    expect(seconds >= 0 && seconds <= kSecondsPerDay, "a time is outside the day");
  } else {
    if (type.julianZone) seconds = rebaseSeconds(seconds, *type.julianZone);
    const int64_t day = floorDivide(seconds, kSecondsPerDay);
    seconds -= day * kSecondsPerDay;
    appendDate(day, out);
    out += 'T';
  }
  appendClock(seconds, fraction, type.scale, out);
  if (type.isUtc) out += type.meaning == Meaning::Time ? "+00" : "Z";
}

void placePoint(size_t scale, std::string& out) {
  const size_t sign = out[0] == '-', digits = out.size() - sign;
  if (digits <= scale) out.insert(sign, scale + 1 - digits, '0');
  if (scale > 0) out.insert(out.size() - scale, 1, '.');
}

void appendLongInteger(std::string_view bytes, std::string& out) {
  constexpr uint64_t kLimb = 1'000'000'000;
  const bool isNegative = static_cast<int8_t>(bytes[0]) < 0;
  std::vector<uint32_t> limbs;
  for (size_t i = 0; i < bytes.size(); i++) {
    uint64_t carry = static_cast<uint8_t>(isNegative ? ~bytes[i] : bytes[i]) + (isNegative && i + 1 == bytes.size());
    for (uint32_t& limb : limbs) {
      carry += uint64_t{limb} << 8;
      limb = carry % kLimb;
      carry /= kLimb;
    }
    if (carry > 0) limbs.push_back(carry);
  }
  if (isNegative) out += '-';
  formatInteger(limbs.back(), out);
  char text[9];
  for (size_t i = limbs.size() - 1; i-- > 0;) out.append(text, putDigits(text, limbs[i], sizeof text));
}

Cell integerCell(const ValueType& type, int64_t value, std::string& out) {
  const int64_t most = type.width == 4 ? INT32_MAX : INT64_MAX;
  if (type.meaning == Meaning::Decimal) return decimalCell(type, value, out);
  if (type.meaning == Meaning::Unsigned && type.width == 4) value = static_cast<uint32_t>(value);
  if (type.meaning == Meaning::Unsigned && value < 0) {
    return Cell::of(CellKind::Number, out = std::to_string(static_cast<uint64_t>(value)));
  }
  if (type.meaning == Meaning::Unsigned || type.meaning == Meaning::Itself)
    return Cell::ofInteger(CellKind::Int, value);
  // DuckDB's and PostgreSQL's open ends.
  if (value == most || value == -most) return Cell::of(CellKind::Text, value > 0 ? "infinity" : "-infinity");
  type.meaning == Meaning::Date ? appendDate(type.julianZone ? rebaseDays(value) : value, out)
                                : appendTime(type, 0, value, out);
  return Cell::of(CellKind::Text, out);
}

Cell cellOf(const ValueType& type, const PageValues& page, uint32_t slot, std::string& scratch) {
  if (type.physical == Physical::Boolean) return Cell::ofInteger(CellKind::Bool, slot);
  const char* const at = page.base + slot;
  scratch.clear();
  switch (type.physical) {
    case Physical::Int32:
      return integerCell(type, load<int32_t>(at), scratch);
    case Physical::Int64:
      return integerCell(type, load<int64_t>(at), scratch);
    case Physical::Float:
      return Cell::ofReal(CellKind::Float, load<float>(at));
    case Physical::Double:
      return Cell::ofReal(CellKind::Double, load<double>(at));
    case Physical::ByteArray:
      return bytesCell(type, {at + 4, load<uint32_t>(at)}, scratch);
    default:
      return bytesCell(type, {at, type.width}, scratch);
  }
}

}  // namespace bulk::parquet
