// An entry's cell readings, and the tasks that look at cells without storing them.
#include "binding/reading.h"
#include "binding/tasks.h"
#include "read/cell_collector.h"
#include "read/spelling_survey.h"

namespace bulk {
namespace {

DateOrder readOrder(Argument order) {
  return order.given() ? order.choice<DateOrder>({"either", "dmy", "mdy", "neither"}) : DateOrder::Either;
}

TimeFormat::Part readPart(Argument from) {
  const auto size = [&](const char* name) { return static_cast<size_t>(from[name].numberOr(0)); };
  return {from["field"].choice<TimeFormat::Field>({"literal", "optional", "year", "shortYear", "month", "day",
                                                   "dayOfYear", "hour", "hourFromOne", "hourOfHalf", "minute", "second",
                                                   "fraction", "monthName", "dayName", "halfOfDay", "zone"}),
          size("least"),
          size("most"),
          size("reserved"),
          from["text"].optionalText().value_or(""),
          from["parts"].list(readPart)};
}

std::unique_ptr<const TimeFormat> readFormat(Argument from) {
  if (!from.given()) return nullptr;
  return std::make_unique<TimeFormat>(TimeFormat{from["parts"].list(readPart), from["unitsPerSecond"].numberOr(0),
                                                 readOrder(from["order"]),
                                                 static_cast<size_t>(from["digits"].numberOr(0))});
}

const Exported makeReadings("makeReadings", [](Argument from) {
  auto readings = std::make_shared<CellReadings>();
  readings->dateFormat = readFormat(from["dateFormat"]);
  readings->timestampFormat = readFormat(from["timestampFormat"]);
  const auto readSpelling = [&](Argument habits) {
    return Spelling{habits["decimalMark"].optionalText().value_or("")[0],
                    readOrder(habits["dateOrder"]),
                    static_cast<int32_t>(from["utcOffsetSeconds"].numberOr(0)),
                    habits["doubtsGroups"].flag(),
                    habits["doubtsOrder"].flag(),
                    readings->dateFormat.get(),
                    readings->timestampFormat.get()};
  };
  readings->spelling = readSpelling(from);
  readings->cells = from["cells"].list([&](Argument cell) {
    const auto storedAs = cell["storedAs"].choice<StoredAs>(
        {"nothing", "text", "id", "bool", "integer", "real", "date", "datetime", "timestamp", "other"});
    CellReading reading{storedAs, readSpelling(cell), cell["whenEmpty"].optionalText(), cell["isStray"].flag()};
    if (cell["isExact"].flag()) {
      static const TimeFormat kSeconds{{}, 1};
      reading.spelling = {
          '.', DateOrder::Neither, 0, false, false, nullptr, storedAs == StoredAs::Timestamp ? &kSeconds : nullptr};
    }
    return reading;
  });
  readings->nullValues = from["nullValues"].list(&Argument::text);
  if (from["trim"].given())
    readings->trim = from["trim"].flag() ? CellReadings::Trim::Everything : CellReadings::Trim::Nothing;
  return toHandle(from.env(), readings);
});

const Exported collectCells("collectCells", [](Argument request) {
  const size_t cellCount = request["cellCount"].number();
  const Input input = readInputArgument(request["input"], cellCount);
  return submit(request, [=](const Cancellation&) {
    auto collector = std::make_shared<CellCollector>(cellCount);
    return [collector, outcome = readInput(input, *collector)](Napi::Env env) {
      return extended(toReadResult(env, outcome, *collector), {{"columns", toArray(env, collector->columns, toColumn)},
                                                               {"rowLines", toBytes(env, collector->lines)}});
    };
  });
});

Napi::Value toCounts(Napi::Env env, const SpellingSurvey::Column& column) {
  const SpellingCounts& counts = column.counts;
  Napi::Object object = Napi::Object::New(env);
  object.Set("values", counts.values);
  object.Set("points", counts.points);
  object.Set("commas", counts.commas);
  object.Set("groupedPoints", counts.groupedPoints);
  object.Set("groupedCommas", counts.groupedCommas);
  object.Set("pointOrGroup", counts.pointOrGroup);
  object.Set("dayFirst", counts.dayFirst);
  object.Set("monthFirst", counts.monthFirst);
  object.Set("eitherFirst", counts.eitherFirst);
  if (counts.firstOrder != DateOrder::Either)
    object.Set("firstOrder", counts.firstOrder == DateOrder::DayFirst ? "dmy" : "mdy");
  return object;
}

const Exported surveyCells("surveyCells", [](Argument request) {
  size_t cellCount = 0;
  const auto columns = request["columns"].list([&](Argument column) {
    const size_t cell = column["cell"].number();
    cellCount = std::max(cellCount, cell + 1);
    return SpellingSurvey::Column{cell, column["numbers"].flag(), column["dates"].flag()};
  });
  const Input input = readInputArgument(request["input"], cellCount);
  if (!input.readings) throw Failure("a survey needs the cells' readings");
  return submit(request, [=](const Cancellation&) {
    auto survey = std::make_shared<SpellingSurvey>(input.stage ? *input.stage->stored : *input.readings, columns);
    return [survey, outcome = readInput(input, *survey)](Napi::Env env) {
      return extended(toReadResult(env, outcome, *survey),
                      {{"accepted", survey->rows}, {"cuts", 0}, {"counts", toArray(env, survey->columns, toCounts)}});
    };
  });
});

}  // namespace
}  // namespace bulk
