#include "binding/reading.h"

#include "binding/rejects_binding.h"
#include "expr/program.h"

namespace bulk {
namespace {

BatchColumn readBatchColumn(Argument from, size_t rows) {
  using Layout = BatchColumn::Layout;
  constexpr size_t kWidths[] = {8, 1, 1, 2, 4, 8, 4, 8, 4};
  const auto layout =
      from["layout"].choice<Layout>({"cells", "bool", "int8", "int16", "int32", "int64", "float", "double", "utf8"});
  const BatchColumn column{layout,
                           from["kinds"].bytes(),
                           from["values"].bytes(),
                           from["heap"].bytes(),
                           from["validity"].bytes(),
                           static_cast<CellKind>(from["kind"].numberOr(static_cast<double>(CellKind::Text)))};
  const size_t values = rows + (layout == Layout::Utf8 && rows > 0);
  if (column.values.size() < values * kWidths[static_cast<size_t>(layout)] ||
      (layout == Layout::Cells && column.kinds.size() < rows) ||
      (!column.validity.empty() && column.validity.size() * 8 < rows)) {
    throw Failure("a column is shorter than its batch");
  }
  return column;
}

Batch readBatch(Argument from, size_t cellCount) {
  const auto rows = static_cast<uint32_t>(from["rows"].number());
  Batch batch{rows, from["columns"].list([&](Argument column) { return readBatchColumn(column, rows); }),
              from["lines"].bytes()};
  if (batch.columns.size() < cellCount || (!batch.lines.empty() && batch.lines.size() / 4 < rows)) {
    throw Failure("a batch lacks some of the columns asked for");
  }
  return batch;
}

TextInput readTextInput(Argument from) {
  TextInput input;
  input.format = from["format"].handle<const TextFormat>();
  input.parts = from["parts"].list(&Argument::bytes);
  for (const std::string_view part : input.parts) input.size += part.size();
  if (from["path"].given()) {
    input.path = from["path"].text();
    input.offset = from["offset"].number();
    input.size = from["size"].number();
  }
  input.textSizes = from["textSizes"].list(&Argument::number);
  input.splitSize = std::min<size_t>(from["splitSize"].number(), input.size);
  input.guess = from["guess"].flag();
  input.endsText = from["endsText"].flag();
  input.isWidest = from["isWidest"].flag();
  return input;
}

decltype(Input::rows) readRows(Argument input, size_t cellCount) {
  if (input["format"].given()) return readTextInput(input);
  if (input["slice"].given()) {
    auto slice = input["slice"].handle<const RowSlice>();
    if (slice->width() < cellCount) throw Failure("a slice lacks some of the columns asked for");
    return slice;
  }
  return input["batches"].list([&](Argument batch) { return readBatch(batch, cellCount); });
}

}  // namespace

Input readInputArgument(Argument input, size_t cellCount) {
  if (!input["readings"].given()) return {readRows(input, cellCount)};
  const auto readings = input["readings"].handle<const CellReadings>();
  if (!input["stage"].given()) {
    if (readings->cells.size() < cellCount) throw Failure("a cell has no reading");
    return {readRows(input, cellCount), readings};
  }
  const auto program = input["stage"]["program"].handle<const expr::Program>();
  const auto stored = input["stage"]["readings"].handle<const CellReadings>();
  if (readings->cells.size() != program->sourceNames.size() || stored->cells.size() != program->outputs.size() ||
      stored->cells.size() < cellCount) {
    throw Failure("a cell has no reading");
  }
  return {readRows(input, readings->cells.size() + program->picksItems), readings,
          expr::makeStage(program, stored, input["stage"]["fileName"].text())};
}

Napi::Object toReadResult(Napi::Env env, const InputOutcome& outcome, RejectingSink& sink) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("start", outcome.start);
  result.Set("end", outcome.end);
  result.Set("lines", outcome.lines);
  result.Set("seen", toArray(env, outcome.seen));
  if (outcome.fault != nullptr) result.Set("fault", outcome.fault);
  result.Set("comments", outcome.notes.comments);
  result.Set("headers", outcome.notes.headers);
  result.Set("signs", outcome.notes.signs);
  result.Set("filtered", outcome.filtered);
  result.Set("rejects", toRejects(env, std::move(sink.rejects)));
  if (!outcome.textStarts.empty()) result.Set("textStarts", toArray(env, outcome.textStarts));
  return result;
}

Napi::Object toConvertResult(Napi::Env env, const InputOutcome& outcome, RowConverter& converter) {
  return extended(toReadResult(env, outcome, converter), {{"accepted", converter.accepted}, {"cuts", converter.cuts}});
}

Napi::Value toColumn(Napi::Env env, const CellCollector::Column& column) {
  return toObject(env, {{"layout", "cells"},
                        {"kinds", toBytes(env, column.kinds)},
                        {"values", toBytes(env, column.values)},
                        {"heap", toBytes(env, column.heap)}});
}

}  // namespace bulk
