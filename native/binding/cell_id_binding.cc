// A point's field in a geography index, for the entries of rows that a space already holds.
#include "base/bytes.h"
#include "binding/values.h"
#include "convert/s2_cell.h"

namespace bulk {
namespace {

const Exported pointCell("pointCell", [](Argument point) {
  std::string field;
  append(field, bigEndian(s2LeafCell(point["x"].real(), point["y"].real())));
  return toKey(point.env(), field);
});

}  // namespace
}  // namespace bulk
