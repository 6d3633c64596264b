// A graph as a source: storaged's scans, and finished files.
#include "binding/reading.h"
#include "binding/tasks.h"
#include "sst/table_reader.h"
#include "stored/pair_cells.h"
#include "stored/scan_cells.h"

namespace bulk {
namespace {

Napi::Object withBatch(Napi::Env env, const StoredCells& cells) {
  return toObject(
      env, {{"batch", toObject(env, {{"rows", cells.rows}, {"columns", toArray(env, cells.columns, toColumn)}})}});
}

const Exported scannedCells("scannedCells", [](Argument request) -> Napi::Value {
  const auto typeOf = [](Argument type) {
    return type.text() == "float" ? Type::Float : type.text() == "timestamp" ? Type::Timestamp : Type::String;
  };
  const ScanLayout layout{request["types"].list(typeOf), request["keyWidth"].size()};
  StoredCells cells(layout.types.size(), request["wanted"].list(&Argument::size));
  const auto [size, lastKey, cutId] = addScannedRows(request["bytes"].bytes(), layout, request["lastKey"].key(), cells);
  Napi::Object result = withBatch(request.env(), cells);
  result.Set("size", size);
  result.Set("lastKey", toKey(request.env(), lastKey));
  if (cutId) result.Set("cutId", *cutId);
  return result;
});

const Exported tableCells("tableCells", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const Schema* schema = space->find(request["schemaId"].number(), request["isEdge"].flag());
  if (schema == nullptr) throw Failure("the space has no such tag or edge type");
  const size_t pageBytes = request["pageBytes"].number();
  return submit(request, [=, path = request["path"].text(), from = request["from"].key(),
                          wanted = request["wanted"].list(&Argument::size)](const Cancellation& cancellation) {
    auto cells = std::make_shared<StoredCells>(widthOf(*schema), wanted);
    std::string next;
    scanTable(path, from, [&](std::string_view key, std::string_view value) {
      cancellation.check();
      if (cells->bytes >= pageBytes) return next = key, false;
      return addPair(*space, *schema, key, value, *cells), true;
    });
    return [cells, next](Napi::Env env) {
      Napi::Object result = withBatch(env, *cells);
      if (!next.empty()) result.Set("next", toKey(env, next));
      return result;
    };
  });
});

}  // namespace
}  // namespace bulk
