// The tasks that make SST files: encode rows, deal keys to ranges, spill ranges to a run, write a range.
#include "binding/edges_binding.h"
#include "binding/reading.h"
#include "binding/tasks.h"
#include "codec/pair_json.h"
#include "read/pair_encoder.h"
#include "sort/merge.h"
#include "sst/range_writer.h"

namespace bulk {
namespace {

Cache readCache(Argument runs) { return runs["isUncached"].flag() ? Cache::Bypassed : Cache::Used; }

Napi::Value toRun(Napi::Env env, const RunFile& run) {
  return toObject(env, {{"path", run.path},
                        {"firstKey", toKey(env, run.firstKey)},
                        {"lastKey", toKey(env, run.lastKey)},
                        {"keys", run.keys},
                        {"bytes", run.bytes}});
}

Napi::Value toExamples(Napi::Env env, const DuplicateExamples& examples) {
  std::vector<std::string> keys;
  for (const auto& [id, some] : examples.keys) keys.insert(keys.end(), some.begin(), some.end());
  return toArray(env, keys, toKey);
}

const Exported encodeRows("encodeRows", [](Argument request) {
  const auto mapping = request["mapping"].handle<const Mapping>();
  const uint64_t sampleBytes = request["sampleBytes"].number();
  const bool vertexKeys = request["vertexKeys"].flag();
  const auto rules = readEdgeRules(request["input"]);
  return submit(request, [=, input = readInputArgument(request["input"], mapping->cellCount)](const Cancellation&) {
    auto segment = std::make_shared<Segment>(sampleBytes);
    auto encoder = std::make_shared<PairEncoder>(*mapping, *segment, vertexKeys);
    const InputOutcome outcome = rules->read(input, *encoder, *encoder);
    return [=, samples = segment->finish(*mapping->space)](Napi::Env env) {
      Napi::Object result = toConvertResult(env, outcome, *encoder);
      addFindings(*rules, result);
      return extended(result, {{"segment", toSegment(env, segment)}, {"samples", toArray(env, samples, toKey)}});
    };
  });
});

const Exported segmentPairs("segmentPairs", [](Argument request) -> Napi::Value {
  const size_t limit = request["limit"].number();
  const auto space = request["space"].handle<const Space>();
  std::vector<std::string> lines;
  request["segment"].handle<const Segment>()->forEachRecord([&](const Record& record) {
    if (lines.size() == limit || record.value() == kSwept) return;
    const std::string key = keyOf(record, *space, 0);
    if (KeyReader(*space, key).kind() == KeyKind::Vertex) return;
    std::string& line = lines.emplace_back();
    appendPairJson(*space, key, record.value(), LongIntegers::Bare, line);
    if (record.value() == kDeleted) line.insert(line.size() - 1, ",\"deleted\":true");
  });
  return toArray(request.env(), lines);
});

const Exported makeKeyRanges("makeKeyRanges", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const auto starts = request["starts"].list(&Argument::key), samples = request["samples"].list(&Argument::key);
  return toHandle(request.env(), std::make_shared<KeyRanges>(*space, starts, samples));
});

const Exported dealKeys("dealKeys", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const auto ranges = request["ranges"].handle<const KeyRanges>();
  const auto segments = request["segments"].list(&Argument::handle<const Segment>);
  return submit(request, [=](const Cancellation&) {
    return [ranges, dealt = std::make_shared<const DealtKeys>(*space, segments, ranges)](Napi::Env env) {
      Napi::Uint32Array counts = Napi::Uint32Array::New(env, ranges->size());
      for (size_t range = 0; range < ranges->size(); range++) counts[range] = dealt->count(range);
      return toObject(env, {{"handle", toHandle(env, dealt)}, {"counts", counts}});
    };
  });
});

using GivePairs = std::function<void(PairSink&, const Cancellation&)>;

GivePairs readPairSource(Argument request) {
  const Argument from = request["pairs"];
  if (from["runs"].given()) {
    const auto paths = from["runs"].list(&Argument::text);
    const KeyRange range{from["start"].key(), from["end"].key()};
    return [=, cache = readCache(from)](PairSink& sink, const Cancellation& cancellation) {
      mergeRuns(paths, range, sink, cancellation, cache);
    };
  }
  const auto space = request["space"].handle<const Space>();
  const auto groups = from["dealt"].list(&Argument::handle<const DealtKeys>);
  const auto ranges = from["ranges"].list(&Argument::number);
  return [=](PairSink& sink, const Cancellation& cancellation) {
    for (const int64_t range : ranges) sortRange(*space, groups, range, sink, cancellation);
  };
}

struct SpillWriter final : RunWriter {
  SpillWriter(const Space& space, std::string path, Cache cache)
      : RunWriter(std::move(path), cache), duplicates(space) {}
  void replaced(std::string_view key) override { duplicates.note(key); }
  DuplicateExamples duplicates;
};

const Exported writeRun("writeRun", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const GivePairs givePairs = readPairSource(request);
  const Cache cache = readCache(request);
  return submit(request, [=, path = request["path"].text()](const Cancellation& cancellation) {
    SpillWriter writer(*space, path, cache);
    givePairs(writer, cancellation);
    return [run = writer.finish(), duplicates = writer.duplicates](Napi::Env env) {
      return toObject(env, {{"run", toRun(env, run)}, {"duplicates", toExamples(env, duplicates)}});
    };
  });
});

Napi::Value toTableResult(Napi::Env env, const Space& space, const RangeWriter& writer) {
  const auto toDegree = [&](Napi::Env, const KeyCensus::Degree& degree) {
    std::string id;
    appendVidJson(space, degree.vid, LongIntegers::Quoted, id);
    return toObject(env, {{"idJson", id}, {"edges", degree.edges}});
  };
  const Napi::Object derived = toObject(env, {{"segment", toSegment(env, writer.derived.segment)},
                                              {"runs", toArray(env, writer.derived.runs, toRun)},
                                              {"samples", toArray(env, writer.derived.samples, toKey)}});
  return extended(
      toTable(env, writer.table),
      {{"counts", toCounts(env, writer.census.counts)},
       {"deleted", toCounts(env, writer.deleted)},
       {"swept", toCounts(env, writer.swept)},
       {"duplicates", toExamples(env, writer.duplicates)},
       {"heaviest", toArray(env, writer.census.heaviest(), toDegree)},
       {"incompleteIndexes", toArray(env, writer.derived.incompleteIndexes, [](Napi::Env, int32_t id) { return id; })},
       {"derived", derived}});
}

const Exported writeTable("writeTable", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const GivePairs givePairs = readPairSource(request);
  const Argument derived = request["derived"];
  const RangeWriter::Settings settings{
      request["path"].text(),
      request["writeTime"].number(),
      request["sessionId"].optionalText().value_or(""),
      {derived["runPrefix"].text(), derived["memoryLimit"].size(), derived["keepsRest"].flag(),
       derived["sampleBytes"].size(), derived["vertexKeys"].flag()}};
  return submit(request, [=](const Cancellation& cancellation) {
    auto writer = std::make_shared<RangeWriter>(*space, settings, cancellation);
    writer->write([&](PairSink& sink) { givePairs(sink, cancellation); });
    return [space, writer](Napi::Env env) { return toTableResult(env, *space, *writer); };
  });
});

}  // namespace
}  // namespace bulk
