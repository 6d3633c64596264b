#pragma once

#include <algorithm>
#include <cmath>

#include "base/bytes.h"
#include "convert/format.h"

namespace bulk {

// Appends WKB as WKT, also for a shape that NebulaGraph has no type for.
struct WktWriter {
  enum { kPoint = 1, kLine, kPolygon, kCollection = 7 };

  std::string_view wkb;  // What is still to be read.
  std::string& out;
  const char* afterName;
  const char* fault = nullptr;
  bool isBigEndian = false;

  void shape(bool isNamed = true, int depth = 0) {
    constexpr const char* kNames[] = {"POINT",           "LINESTRING",   "POLYGON",           "MULTIPOINT",
                                      "MULTILINESTRING", "MULTIPOLYGON", "GEOMETRYCOLLECTION"};
    const char* const axesNames[] = {afterName, " Z ", " M ", " ZM "};
    constexpr int kDeepest = 32;
    isBigEndian = take<uint8_t>() == 0;
    const uint32_t code = take<uint32_t>(), kind = code % 1000, axes = code / 1000, dimensions = 2 + (axes + 1) / 2;
    if (!fault && (kind < kPoint || kind > kCollection || axes > 3 || depth >= kDeepest))
      fault = "a geometry is not WKB";
    if (fault) return;
    if (isNamed) out.append(kNames[kind - 1]).append(axesNames[axes]);
    const auto path = [&] { list([&] { coordinate(dimensions); }); };
    if (kind == kPoint) {
      const size_t start = out.size();
      if (!coordinate(dimensions)) {
        out.replace(start, out.npos, "EMPTY");
      } else if (isNamed) {
        out.insert(start, 1, '(') += ')';
      }
    } else if (kind == kLine) {
      path();
    } else if (kind == kPolygon) {
      list(path);
    } else {
      list([&] { shape(kind == kCollection, depth + 1); });
    }
  }

 private:
  template <typename Plain>
  Plain take() {
    if (wkb.size() < sizeof(Plain)) return fault = "its data ends early", 0;
    char bytes[sizeof(Plain)];
    wkb.remove_prefix(wkb.copy(bytes, sizeof bytes));
    if (isBigEndian) std::reverse(bytes, std::end(bytes));
    return load<Plain>(bytes);
  }

  // False if it is all NaN, which is how an empty point is written.
  bool coordinate(uint32_t dimensions) {
    bool isPlace = false;
    for (uint32_t i = 0; i < dimensions; i++) {
      const double number = take<double>();
      isPlace |= !std::isnan(number);
      formatDouble(number, i > 0 ? out += ' ' : out);
      if (out.compare(out.size() - 2, 2, ".0") == 0) out.resize(out.size() - 2);
    }
    return isPlace;
  }

  template <typename Item>
  void list(Item item) {
    const uint32_t count = take<uint32_t>();
    for (uint32_t i = 0; i < count && !fault; i++) {
      out += i == 0 ? "(" : ", ";
      item();
    }
    out += count == 0 ? "EMPTY" : ")";
  }
};

}  // namespace bulk
