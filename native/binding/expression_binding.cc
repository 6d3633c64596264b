// Expressions, as src/rows/expressions has checked them.
#include "binding/values.h"
#include "expr/fixed_point.h"
#include "expr/program.h"
#include "expr/time_text.h"

namespace bulk::expr {
namespace {

Type readType(Argument from) {
  if (from["kind"].text() == "number") return {};
  return {from["kind"].choice<Kind>({"null", "fault", "boolean", "tinyint", "smallint", "int", "bigint", "decimal",
                                     "float", "double", "string", "date", "timestamp", "array", "any"}),
          static_cast<int>(from["precision"].numberOr(0)), static_cast<int>(from["scale"].numberOr(0))};
}

// A constant comes as text, which its type's own cast reads.
Value readConstant(Argument from, const Type& type, Arena& arena) {
  const Value text = arena.keep(from["text"].text());
  Value value = text;
  if (type.kind == Kind::Bool) return Value::ofBool(text.text() == "true");
  if (isWhole(type.kind))
    return Value::of(type.kind, std::strtoll(std::string(text.text()).c_str(), nullptr, 10), type.precision);
  if (isReal(type.kind)) return Value::ofReal(std::strtod(std::string(text.text()).c_str(), nullptr), type.kind);
  if (type.kind == Kind::Decimal)
    return toValue(rescale(readFixed(text.text()).value(), type.precision, type.scale).value(), arena);
  if (type.kind == Kind::Date) value = readDateText(text.text());
  if (type.kind == Kind::Timestamp) value = readTimestampText(text.text());
  if (value.isAbsent()) throw Failure("this is not a date such as '2024-01-31' or '2024-01-31 23:59:59'");
  if (type.kind == Kind::Timestamp) value.size = from["isZoned"].flag();
  return value;
}

Node readNode(Argument from, bool inFilter, Arena& arena) {
  Node node;
  node.arguments = from["arguments"].list([&](Argument argument) { return readNode(argument, inFilter, arena); });
  node.type = readType(from["type"]);
  node.option = from["option"].numberOr(0);
  node.tries = inFilter || from["tries"].flag();
  node.inFilter = inFilter;
  if (from["text"].given()) node.constant = readConstant(from, node.type, arena);
  Function::bind(from["function"].text(), node);
  return node;
}

const Exported checkExpression("checkExpression", [](Argument from) -> Napi::Value {
  try {
    Arena arena;
    readNode(from, false, arena);
    return from.env().Undefined();
  } catch (const Failure& refusal) {
    return Napi::String::New(from.env(), refusal.what());
  }
});

const Exported makeProgram("makeProgram", [](Argument from) {
  auto program = std::make_shared<Program>();
  program->sourceNames = from["sourceNames"].list(&Argument::text);
  program->steps = from["steps"].list([&](Argument step) {
    return Program::Step{step["name"].text(), step["text"].text(),
                         readNode(step["expression"], false, program->constants), step["explodes"].flag(),
                         step["keepsEmpty"].flag()};
  });
  if (from["filter"].given()) program->filter = readNode(from["filter"], true, program->constants);
  program->filtersFirst = from["filtersFirst"].flag();
  program->outputs = from["outputs"].list([](Argument output) {
    return Program::Output{output["name"].text(), output["isComputed"].flag(), output["place"].size()};
  });
  program->isTyped = from["isTyped"].flag();
  program->picksItems = from["picksItems"].flag();
  return toHandle(from.env(), program);
});

}  // namespace
}  // namespace bulk::expr
