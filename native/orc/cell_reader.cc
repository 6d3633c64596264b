#include "orc/cell_reader.h"

#include "convert/format.h"
#include "parquet/nested_reader.h"
#include "parquet/values.h"

namespace bulk::orc {

CellReader::CellReader(const OrcFile& file, const Stripe& stripe, const Field& field, const Values& values)
    : field_(field), values_(values) {
  if (!values.nanoseconds.empty()) zone_.emplace(field.kind == Kind::Timestamp ? stripe.zone : "", file.isFromJava);
  for (size_t i = 0; i < field.children.size(); i++) {
    children_.emplace_back(file, stripe, field.children[i], values.children[i]);
  }
}

Cell CellReader::next() {
  if (!isNextPresent()) return Cell::null();
  text_.clear();
  if (!field_.isNested()) return leafCell(value_++);
  appendNested(text_);
  return Cell::of(CellKind::Nested, text_);
}

Cell CellReader::leafCell(size_t at) {
  const Kind kind = field_.kind;
  if (values_.texts) {
    std::string_view text = (*values_.texts)[values_.numbers.empty() ? at : values_.numbers[at]];
    if (kind == Kind::Char) text = text.substr(0, text.find_last_not_of(' ') + 1);
    return Cell::of(CellKind::Text, text);
  }
  if (kind == Kind::Float) return Cell::ofReal(CellKind::Float, load<float>(&values_.reals[4 * at]));
  if (kind == Kind::Double) return Cell::ofReal(CellKind::Double, load<double>(&values_.reals[8 * at]));
  if (kind == Kind::Decimal) return decimalCell(at);
  if (zone_) return timestampCell(at);
  const int64_t number = values_.numbers[at];
  if (field_.type.meaning == parquet::Meaning::Itself) {
    return Cell::ofInteger(kind == Kind::Boolean ? CellKind::Bool : CellKind::Int, number);
  }
  if (field_.type.meaning == parquet::Meaning::Interval) {
    // Spark's, of months or of microseconds.
    formatInteger(number, text_);
    if (kind == Kind::Long) parquet::placePoint(6, text_);
    return Cell::of(CellKind::Text, text_ = kind == Kind::Long ? "PT" + text_ + 'S' : 'P' + text_ + 'M');
  }
  expect(kind != Kind::Date || number == static_cast<int32_t>(number), "a date is out of range");
  return parquet::integerCell(field_.type, number, text_);
}

// Each value has a scale of its own, which is lower than the column's where Hive has dropped zeros.
Cell CellReader::decimalCell(size_t at) {
  constexpr int kWidestScale = 400;
  const __int128 unscaled = values_.unscaled[at];
  const int64_t scale = values_.numbers[at], shown = std::max<int64_t>(scale, field_.type.scale);
  expect(scale >= -kWidestScale && scale <= kWidestScale, "a decimal's scale is out of range");
  if (unscaled == static_cast<int64_t>(unscaled)) {
    if (scale == field_.type.scale) return parquet::integerCell(field_.type, unscaled, text_);
    formatInteger(unscaled, text_);
  } else {
    char bytes[sizeof unscaled];
    for (size_t i = 0; i < sizeof bytes; i++) bytes[sizeof bytes - 1 - i] = unscaled >> 8 * i;
    parquet::appendLongInteger({bytes, sizeof bytes}, text_);
  }
  if (unscaled != 0) text_.append(shown - scale, '0');
  parquet::placePoint(shown, text_);
  return Cell::of(CellKind::Number, text_);
}

Cell CellReader::timestampCell(size_t at) {
  // The low bits count the zeros that were dropped. Some writers give a time before 1970 a negative fraction.
  constexpr int64_t kFactors[] = {1, 100, 1000, 10'000, 100'000, 1'000'000, 10'000'000, 100'000'000};
  const int64_t digits = values_.nanoseconds[at] >> 3, factor = kFactors[values_.nanoseconds[at] & 7];
  expect(std::abs(digits) < 1'000'000'000 / factor, "a timestamp's fraction is out of range");
  const int64_t nanoseconds = digits * factor, seconds = zone_->clockAt(values_.numbers[at], nanoseconds);
  // As of Parquet's INT96, and as in Spark, the microseconds are kept.
  parquet::appendTime(field_.type, seconds - 1, (nanoseconds + 1'000'000'000) / 1000, text_);
  return Cell::of(CellKind::Text, text_);
}

void CellReader::appendNext(std::string& json) {
  constexpr size_t kLongest = 1 << 30;
  expect(json.size() < kLongest, "a list, map or struct is too large");
  text_.clear();
  if (!isNextPresent()) {
    json += "null";
  } else if (field_.isNested()) {
    appendNested(json);
  } else {
    parquet::appendJson(field_.type, leafCell(value_++), json);
  }
}

void CellReader::appendNested(std::string& json) {
  const Kind kind = field_.kind;
  const size_t count = kind == Kind::Struct ? children_.size() : values_.numbers[value_++];
  json += kind == Kind::List ? '[' : '{';
  for (size_t i = 0; i < count; i++) {
    if (i > 0) json += ',';
    if (kind == Kind::Struct) {
      appendJsonString(field_.children[i].name, json);
    } else if (kind == Kind::Map) {
      std::string key;
      children_[0].appendNext(key);
      key[0] == '"' ? void(json += key) : appendJsonString(key, json);
    }
    if (kind != Kind::List) json += ':';
    (kind == Kind::Struct ? children_[i] : children_.back()).appendNext(json);
  }
  json += kind == Kind::List ? ']' : '}';
}

}  // namespace bulk::orc
