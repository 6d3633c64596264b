// Stored values as cells.
#pragma once

#include "convert/cell.h"
#include "parquet/page.h"

namespace bulk::parquet {

// `slot` is one of the page's, and not kNull. A value that has to be spelled is kept in `scratch`.
Cell cellOf(const ValueType& type, const PageValues& page, uint32_t slot, std::string& scratch);

Cell integerCell(const ValueType& type, int64_t value, std::string& out);
// `count` is in the type's unit, from `seconds` after 1970.
void appendTime(const ValueType& type, int64_t seconds, int64_t count, std::string& out);
// Big-endian two's complement, of any length. It is not 0.
void appendLongInteger(std::string_view bytes, std::string& out);
// `out` has the digits of a whole number.
void placePoint(size_t scale, std::string& out);

}  // namespace bulk::parquet
