// WKT as coordinates, for a schema's defaults and for comparing rows with the server's.
#include <array>
#include <utility>

#include "base/bytes.h"
#include "binding/values.h"
#include "convert/convert.h"

namespace bulk {
namespace {

template <typename Plain>
Plain take(const char*& wkb) {
  return load<Plain>(std::exchange(wkb, wkb + sizeof(Plain)));
}

// A coordinate, inside `depth` lists.
Napi::Array takeCoordinates(Napi::Env env, const char*& wkb, int depth) {
  Napi::Array items = Napi::Array::New(env);
  for (uint32_t i = 0, count = depth == 0 ? 2 : take<uint32_t>(wkb); i < count; i++) {
    if (depth == 0) {
      items.Set(i, take<double>(wkb));
    } else {
      items.Set(i, takeCoordinates(env, wkb, depth - 1));
    }
  }
  return items;
}

const Exported readWkt("readWkt", [](Argument wkt) -> Napi::Value {
  const std::string text = wkt.text();
  std::string wkb;
  if (Fault fault = toGeography(Cell::of(CellKind::Text, text), Shape::Any, wkb))
    return Napi::String::New(wkt.env(), fault);
  const char* rest = wkb.data() + 1;  // After the byte order.
  const int depth = take<uint32_t>(rest) - static_cast<uint32_t>(Shape::Point);
  const char* const shape = std::array{"point", "linestring", "polygon"}[depth];
  return toObject(wkt.env(), {{"shape", shape}, {"coordinates", takeCoordinates(wkt.env(), rest, depth)}});
});

}  // namespace
}  // namespace bulk
