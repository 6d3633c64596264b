// Spaces and mappings, handed over once, and single keys and pairs as text.
#include "binding/values.h"
#include "codec/keys.h"
#include "codec/pair_json.h"
#include "read/row_converter.h"

namespace bulk {
namespace {

Column readColumn(Argument from) {
  Column column;
  column.name = from["name"].text();
  column.type =
      from["type"].choice<Type>({"bool", "int8", "int16", "int32", "int64", "float", "double", "string", "fixed_string",
                                 "timestamp", "date", "time", "datetime", "duration", "geography"});
  column.length = from["length"].numberOr(0);
  if (from["shape"].given()) column.shape = from["shape"].choice<Shape>({"any", "point", "linestring", "polygon"});
  column.nullable = from["nullable"].flag();
  return column;
}

Index readIndex(Argument from) {
  return {static_cast<int32_t>(from["id"].number()), from["fields"].list([](Argument field) {
            return IndexField{field["column"].size(), static_cast<uint32_t>(field["length"].number())};
          })};
}

Schema readSchema(Argument from) {
  Schema schema;
  schema.name = from["name"].text();
  schema.id = from["id"].number();
  schema.isEdge = from["isEdge"].flag();
  schema.columns = from["columns"].list(readColumn);
  schema.indexes = from["indexes"].list(readIndex);
  schema.ttlColumn = from["ttlColumn"].number();
  schema.layOut(from["version"].number());
  return schema;
}

const Exported makeSpace("makeSpace", [](Argument from) {
  auto space = std::make_shared<Space>();
  space->partitions = from["partitions"].number();
  space->vidLength = from["vidLength"].number();
  space->integerIds = from["integerIds"].flag();
  space->vertexKeys = from["vertexKeys"].flag();
  space->cutsWholeCharacters = from["cutsWholeCharacters"].flag();
  space->legacyIndexDoubles = from["legacyIndexDoubles"].flag();
  space->schemas = from["schemas"].list(readSchema);
  return toHandle(from.env(), space);
});

Mapping::Mode readMode(Argument from) {
  return {from["action"].choice<RowAction>({"write", "remove", "removeVertex"}), from["values"].list(&Argument::text)};
}

const Exported makeMapping("makeMapping", [](Argument from) {
  auto mapping = std::make_shared<Mapping>();
  mapping->space = from["space"].handle<const Space>();
  mapping->schema = mapping->space->find(from["schemaId"].number(), from["isEdge"].flag());
  if (mapping->schema == nullptr) throw Failure("the mapping names a schema that the space lacks");
  mapping->readings = from["readings"].handle<const CellReadings>();
  mapping->cellCount = mapping->readings->cells.size();
  mapping->ids = from["ids"].list([](Argument id) {
    return Mapping::Id{id["cell"].size(), id["hashed"].flag(), id["prefix"].optionalText(), id["isUuid"].flag()};
  });
  mapping->rankCell = from["rankCell"].numberOr(-1);
  mapping->properties = from["properties"].list([](Argument property) {
    return Mapping::Property{static_cast<int32_t>(property["cell"].numberOr(-1)), property["fallback"].optionalText()};
  });
  if (from["modes"].given()) mapping->modes = from["modes"].list(readMode);
  mapping->modeCell = from["modeCell"].numberOr(-1);
  return toHandle(from.env(), mapping);
});

const Exported pairJson("pairJson", [](Argument request) -> Napi::Value {
  std::string_view row = request["value"].bytes();
  if (request["value"].given() && row.size() <= kWriteTimeSize) throw Failure("a row is too short");
  row.remove_suffix(std::min(row.size(), kWriteTimeSize));
  std::string json;
  appendPairJson(*request["space"].handle<const Space>(), request["key"].key(), row,
                 request["quotesLongs"].flag() ? LongIntegers::Quoted : LongIntegers::Bare, json);
  return Napi::String::New(request.env(), json);
});

const Exported vertexPrefix("vertexPrefix", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const std::string_view vid = request["vid"].bytes();
  if (vid.size() > space->vidLength) return request.env().Undefined();
  std::string prefix(kHeadSize + space->vidLength, '\0');
  storeKeyStart(prefix.data(), *space, static_cast<KeyKind>(request["kind"].number()), vid);
  return toKey(request.env(), prefix);
});

}  // namespace
}  // namespace bulk
