#pragma once

#include "convert/json_string.h"
#include "parquet/shared_page.h"
#include "parquet/slice.h"

namespace bulk::parquet {

void appendJson(const ValueType& type, const Cell& cell, std::string& out);

// Puts a column's lists, maps and structs together from their leaves, row after row, as JSON.
class NestedReader {
 public:
  // `pages` has a list for each of the column's leaves, whose first page has the start of `firstRow`.
  NestedReader(const ParquetFile& file, const Field& column, const std::vector<PageList>& pages, uint32_t firstRow);

  // False if the row has NULL.
  bool readRow(std::string& json);

 private:
  // A place among a leaf's entries.
  struct Place {
    const Leaf& leaf;
    const PageList& pages;
    size_t pageNumber = 0;
    const PageValues* page = nullptr;
    uint32_t entry = 0;

    bool isAtEnd();
    uint32_t definition();
    uint32_t repetition() { return isAtEnd() || page->repetitions.empty() ? 0 : page->repetitions[entry]; }
  };

  Place& placeOf(const Field& field) { return places_[field.firstLeaf - column_.firstLeaf]; }
  bool skipIfAbsent(const Field& field);
  template <typename WriteItem>
  void writeItems(const Field& repeated, const char* brackets, std::string& out, WriteItem writeItem);
  void writeField(const Field& field, std::string& out);
  void writeValue(const Field& field, std::string& out);

  const Field& column_;
  std::vector<Place> places_;
  std::string scratch_;
};

}  // namespace bulk::parquet
