#include "parquet/nested_reader.h"

#include "convert/format.h"
#include "parquet/values.h"

namespace bulk::parquet {
namespace {

constexpr const char* kAtOdds = "the parts of a list or struct do not match";

// The standard list has a repeated group that only wraps each item. In older ones, what is repeated is the item.
bool wrapsItem(const Field& list) {
  const Field& repeated = list.children[0];
  return repeated.children.size() == 1 && !repeated.children[0].isRepeated && repeated.name != "array" &&
         repeated.name != list.name + "_tuple";
}

}  // namespace

// In DuckDB's spelling, which graphs that were loaded before already hold.
void appendJson(const ValueType& type, const Cell& cell, std::string& out) {
  constexpr int kDigitsOfDouble = 15;
  const bool isShortDecimal = type.meaning == Meaning::Decimal && type.precision <= kDigitsOfDouble;
  if (cell.kind == CellKind::Bool) {
    out += cell.integer ? "true" : "false";
  } else if (cell.kind == CellKind::Int) {
    formatInteger(cell.integer, out);
    if (isShortDecimal) out += ".0";
  } else if (!cell.hasText()) {
    formatDouble(cell.real, out);
  } else if (cell.kind == CellKind::Number || type.meaning == Meaning::Json) {
    out += cell.text();
    while (isShortDecimal && out.back() == '0' && out[out.size() - 2] != '.') out.pop_back();
  } else if (const size_t split = cell.text().find('T'); type.meaning == Meaning::Timestamp && split < cell.size) {
    const size_t start = out.size() + 1;
    appendJsonString(cell.text().substr(0, cell.size - type.isUtc), out);
    out[start + split] = ' ';
    if (type.isUtc && type.physical != Physical::Int96) out.insert(out.size() - 1, "+00");
  } else if (type.meaning != Meaning::Itself) {
    appendJsonString(cell.text(), out);
  } else {  // The bytes need not be text.
    out += '"';
    for (const uint8_t byte : cell.text()) {
      const bool isPlain = byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\' && byte != '\'';
      isPlain ? out += byte : out += {'\\', '\\', 'x', kAsJava.hex[byte >> 4], kAsJava.hex[byte & 15]};
    }
    out += '"';
  }
}

bool NestedReader::Place::isAtEnd() {
  while (page == nullptr || entry == page->count) {
    if (pageNumber == pages.size()) return true;
    page = &pages[pageNumber++]->values();
    entry = 0;
  }
  return false;
}

uint32_t NestedReader::Place::definition() {
  expect(!isAtEnd(), kAtOdds);
  return page->definitions.empty() ? leaf.definition : page->definitions[entry];
}

NestedReader::NestedReader(const ParquetFile& file, const Field& column, const std::vector<PageList>& pages,
                           uint32_t firstRow)
    : column_(column) {
  for (size_t i = 0; i < pages.size(); i++) {
    Place place{file.leaves[column.firstLeaf + i], pages[i]};
    for (uint32_t row = pages[i][0]->firstRow; !place.isAtEnd(); place.entry++) {
      if (place.repetition() == 0 && row++ == firstRow) break;
      expect(row > 0, kAtOdds);
    }
    places_.push_back(place);
  }
}

bool NestedReader::readRow(std::string& json) {
  json.clear();
  if (column_.isRepeated || !skipIfAbsent(column_)) writeField(column_, json);
  for (Place& place : places_) expect(place.repetition() == 0, kAtOdds);
  return !json.empty();
}

// A NULL or an empty list has one entry in each leaf below it.
bool NestedReader::skipIfAbsent(const Field& field) {
  if (placeOf(field).definition() >= field.definition) return false;
  for (size_t leaf = field.firstLeaf; leaf < field.endLeaf; leaf++) {
    Place& place = places_[leaf - column_.firstLeaf];
    expect(place.definition() < field.definition, kAtOdds);
    place.entry++;
  }
  return true;
}

template <typename WriteItem>
void NestedReader::writeItems(const Field& repeated, const char* brackets, std::string& out, WriteItem writeItem) {
  out += brackets[0];
  if (!skipIfAbsent(repeated)) {
    for (writeItem(); placeOf(repeated).repetition() == repeated.repetition; writeItem()) out += ',';
  }
  out += brackets[1];
}

void NestedReader::writeField(const Field& field, std::string& out) {
  if (field.isRepeated) return writeItems(field, "[]", out, [&] { writeValue(field, out); });
  if (!skipIfAbsent(field)) return writeValue(field, out);
  out += "null";
}

void NestedReader::writeValue(const Field& field, std::string& out) {
  expect(field.kind != Field::Kind::Variant, "there is a VARIANT, which is not supported; write it as a JSON string");
  if (field.kind == Field::Kind::Leaf) {
    Place& place = placeOf(field);
    expect(place.definition() == field.definition, kAtOdds);
    const ValueType& type = place.leaf.type;
    return appendJson(type, cellOf(type, *place.page, place.page->slot(place.entry++), scratch_), out);
  }
  const Field& first = field.children[0];
  if (field.kind == Field::Kind::List) {
    if (!wrapsItem(field)) return writeField(first, out);
    return writeItems(first, "[]", out, [&] { writeField(first.children[0], out); });
  }
  if (field.kind == Field::Kind::Map) {
    return writeItems(first, "{}", out, [&] {
      std::string key;
      writeField(first.children[0], key);
      key[0] == '"' ? void(out += key) : appendJsonString(key, out);
      writeField(first.children[1], out += ':');
    });
  }
  for (const Field& member : field.children) {
    appendJsonString(member.name, out += &member == &first ? '{' : ',');
    writeField(member, out += ':');
  }
  out += '}';
}

}  // namespace bulk::parquet
