#include "convert/wkt_writer.h"

namespace bulk {

bool formatWkt(std::string_view wkb, std::string& out) {
  const size_t start = out.size();
  WktWriter writer{wkb, out, ""};
  writer.shape();
  return !writer.fault && writer.wkb.empty() && wkb[0] == 1 && load<uint32_t>(&wkb[1]) <= WktWriter::kPolygon &&
         out.find("EMPTY", start) == out.npos;
}

}  // namespace bulk
