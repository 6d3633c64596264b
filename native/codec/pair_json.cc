#include "codec/pair_json.h"

#include <cmath>
#include <cstdlib>

#include "base/failure.h"
#include "codec/keys.h"
#include "convert/format.h"
#include "convert/json_string.h"

namespace bulk {
namespace {

void appendLong(int64_t value, LongIntegers integers, std::string& out) {
  if (integers == LongIntegers::Quoted) out += '"';
  formatInteger(value, out);
  if (integers == LongIntegers::Quoted) out += '"';
}

// None of these spellings holds a character that JSON escapes.
void appendSpelled(const Column& column, const RowReader& row, std::string& out) {
  out += '"';
  switch (column.type) {
    case Type::Date:
      formatDate(row.date(column), out);
      break;
    case Type::Time:
      formatTime(row.time(column), out);
      break;
    case Type::DateTime:
      formatDateTime({row.date(column), row.time(column)}, out);
      break;
    case Type::Duration:
      formatDuration(row.duration(column), out);
      break;
    case Type::Geography:
      if (!formatWkt(row.bytes(column), out)) throw Failure("a value of " + column.name + " is not well-formed WKB");
      break;
    default:
      formatDouble(row.real(column), out);
  }
  out += '"';
}

void appendProperties(const Schema& schema, const RowReader& row, LongIntegers integers, std::string& out) {
  if (!row.fits(schema)) throw Failure("a row does not fit the schema of " + schema.name);
  out += ",\"properties\":{";
  for (const Column& column : schema.columns) {
    if (&column != schema.columns.data()) out += ',';
    appendQuoted(column.name, out);
    out += ':';
    appendValueJson(column, row, integers, out);
  }
  out += '}';
}

}  // namespace

void appendQuoted(std::string_view text, std::string& out) { appendJsonString(text, out, kAsNgql); }

void appendValueJson(const Column& column, const RowReader& row, LongIntegers integers, std::string& out) {
  if (row.isNull(column)) {
    out += "null";
    return;
  }
  switch (column.type) {
    case Type::Bool:
      out += row.boolean(column) ? "true" : "false";
      return;
    case Type::Int8:
    case Type::Int16:
    case Type::Int32:
    case Type::Timestamp:
      return formatInteger(row.integer(column), out);
    case Type::Int64:
      return appendLong(row.integer(column), integers, out);
    case Type::String:
    case Type::FixedString:
      return appendQuoted(row.bytes(column), out);
    case Type::Float:
    case Type::Double:
      if (!std::isfinite(row.real(column))) return appendSpelled(column, row, out);
      if (column.type == Type::Float) return formatFloat(static_cast<float>(row.real(column)), out);
      return formatDouble(row.real(column), out);
    default:
      return appendSpelled(column, row, out);
  }
}

void appendVidJson(const Space& space, std::string_view vid, LongIntegers integers, std::string& out) {
  space.integerIds ? appendLong(load<int64_t>(vid.data()), integers, out) : appendQuoted(unpadded(space, vid), out);
}

const Schema& schemaOfKey(const Space& space, std::string_view key) {
  const KeyReader reader(space, key);
  const bool isEdge = key.size() == edgeKeySize(space) && reader.kind() == KeyKind::Edge;
  const bool isTag = key.size() == tagKeySize(space) && reader.kind() == KeyKind::Tag;
  if (!isEdge && !isTag) throw Failure("a key does not have the shape of this space's keys");
  const int64_t id = reader.schemaId();
  const Schema* schema = space.find(static_cast<int32_t>(isEdge ? std::abs(id) : id), isEdge);
  if (schema == nullptr) throw Failure("a key names the id " + std::to_string(id) + ", which the schema lacks");
  return *schema;
}

void appendPairJson(const Space& space, std::string_view key, std::string_view row, LongIntegers integers,
                    std::string& out) {
  const Schema& schema = schemaOfKey(space, key);
  const KeyReader reader(space, key);
  out += schema.isEdge ? "{\"edge\":" : "{\"tag\":";
  appendQuoted(schema.name, out);
  if (schema.isEdge) {
    const bool outgoing = reader.schemaId() > 0;
    out += ",\"source\":";
    appendVidJson(space, outgoing ? reader.vid() : reader.otherVid(), integers, out);
    out += ",\"target\":";
    appendVidJson(space, outgoing ? reader.otherVid() : reader.vid(), integers, out);
    out += ",\"rank\":";
    appendLong(reader.rank(), integers, out);
  } else {
    out += ",\"id\":";
    appendVidJson(space, reader.vid(), integers, out);
  }
  if (!row.empty()) appendProperties(schema, RowReader(row), integers, out);
  out += '}';
}

}  // namespace bulk
