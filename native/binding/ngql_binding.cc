// The client sink's task: rows as nGQL.
#include "binding/edges_binding.h"
#include "binding/reading.h"
#include "binding/tasks.h"
#include "ngql/row_renderer.h"
#include "ngql/watermark_gate.h"

namespace bulk {
namespace {

RowForm readForm(Argument from) {
  const auto readValue = [](Argument value) {
    return RowForm::Value{value["column"].size(), value["before"].text(),
                          value["whenNull"].optionalText().value_or("")};
  };
  return {from["opening"].text(),
          from["values"].list(readValue),
          from["closing"].text(),
          {static_cast<int32_t>(from["serverOffsetSeconds"].number()), from["dropsFractions"].flag()},
          from["isVersion1"].flag(),
          from["isUpdate"].flag()};
}

std::optional<WatermarkRule> readWatermarkRule(Argument from) {
  if (!from.given()) return std::nullopt;
  return WatermarkRule{from["cell"].size(), from["floor"].real(), from["latestTime"].real()};
}

template <typename Number>
Napi::Value toNumbers(Napi::Env env, const std::vector<Number>& numbers) {
  auto array = Napi::TypedArrayOf<Number>::New(env, numbers.size());
  std::copy(numbers.begin(), numbers.end(), array.Data());
  return array;
}

Napi::Value toLane(Napi::Env env, const Lane& lane) {
  return toObject(env, {{"text", toBytes(env, lane.text)},
                        {"ends", toNumbers(env, lane.ends)},
                        {"keyEnds", toNumbers(env, lane.keyEnds)},
                        {"lines", toNumbers(env, lane.lines)},
                        {"keyHashes", toNumbers(env, lane.keyHashes)},
                        {"marks", toNumbers(env, lane.marks)},
                        {"modes", toNumbers(env, lane.modes)}});
}

const Exported renderRows("renderRows", [](Argument request) {
  const auto mapping = request["mapping"].handle<const Mapping>();
  const auto forms = request["forms"].list(readForm);
  if (forms.size() != mapping->modes.size()) throw Failure("a mode has no form");
  const size_t laneCount = request["lanes"].number();
  const auto rule = readWatermarkRule(request["watermark"]);
  const auto rules = readEdgeRules(request["input"]);
  return submit(request, [=, input = readInputArgument(request["input"], mapping->cellCount)](const Cancellation&) {
    auto renderer = std::make_shared<RowRenderer>(*mapping, forms, laneCount);
    WatermarkGate gate(rule.value_or(WatermarkRule{}), *mapping, *renderer);
    if (rule) renderer->mark = &gate.current;
    InputOutcome outcome = rules->read(input, rule ? static_cast<RowSink&>(gate) : *renderer, *renderer);
    outcome.filtered += gate.dropped;
    return [renderer, rules, outcome, unplaced = gate.unplaced, unmarked = gate.unmarked](Napi::Env env) {
      Napi::Object result = toConvertResult(env, outcome, *renderer);
      addFindings(*rules, result);
      return extended(
          result, {{"lanes", toArray(env, renderer->lanes, toLane)}, {"unplaced", unplaced}, {"unmarked", unmarked}});
    };
  });
});

}  // namespace
}  // namespace bulk
