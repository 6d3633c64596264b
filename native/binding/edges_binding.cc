// Row ranks and endpoints. src/native/edge-types.ts says what each function takes and gives.
#include "binding/edges_binding.h"

#include <algorithm>

#include "binding/reading.h"
#include "binding/tasks.h"
#include "sort/merge.h"

namespace bulk {
namespace {

int64_t readRank(Argument rank) {
  bool isLossless;
  return rank.given() ? rank.value().As<Napi::BigInt>().Int64Value(&isLossless) : 0;
}

EndpointCheck::End readEnd(Argument end) {
  return {end["action"].choice<EndpointCheck::Action>({"keep", "note", "create", "reject"}),
          static_cast<uint16_t>(end["tag"].number()), end["tagName"].text()};
}

struct RowCounter final : RejectingSink {
  void row(const Cell*, uint32_t) override { rows++; }
  void unreadable(std::string_view, uint32_t, std::string) override { rows++; }
  uint32_t rows = 0;
};

// Converts rows, and keeps only the last.
struct LastRow final : RowConverter {
  using RowConverter::RowConverter;
  Fault take(const ConvertedRow& converted) override {
    bytes = converted.row;
    return nullptr;
  }
  std::string bytes;
};

const Exported countRows("countRows", [](Argument request) {
  return submit(request, [input = readInputArgument(request["input"], 0)](const Cancellation&) {
    auto counter = std::make_shared<RowCounter>();
    return [counter, outcome = readInput(input, *counter)](Napi::Env env) {
      return extended(toReadResult(env, outcome, *counter), {{"accepted", counter->rows}, {"cuts", 0}});
    };
  });
});

const Exported findVertices("findVertices", [](Argument request) {
  const auto mapping = request["mapping"].handle<const Mapping>();
  const auto rules = readEdgeRules(request["input"]);
  return submit(request, [=, input = readInputArgument(request["input"], mapping->cellCount)](const Cancellation&) {
    auto converter = std::make_shared<LastRow>(*mapping);
    return [=, outcome = rules->read(input, *converter, *converter)](Napi::Env env) {
      Napi::Object result = toConvertResult(env, outcome, *converter);
      addFindings(*rules, result);
      return result;
    };
  });
});

const Exported makeVertexSet("makeVertexSet", [](Argument request) {
  return toHandle(request.env(), std::make_shared<VertexSet>(request["memory"].number(), request["folder"].text()));
});

const Exported markVertices("markVertices", [](Argument request) {
  const auto set = request["set"].handle<VertexSet>();
  const auto presence = request["presence"].choice<Presence>({"unknown", "held", "missing", "created"});
  std::string marked;
  forEachVertex(request["vertices"].bytes(), [&](const Vertex& vertex) {
    if (set->mark(vertex, presence)) appendVertex(vertex, marked);
  });
  return toBytes(request.env(), marked);
});

const Exported markSpilledTags("markSpilledTags", [](Argument request) {
  struct Marker final : PairSink {
    void put(std::string_view key, std::string_view) override {
      const KeyReader reader(*space, key);
      const size_t tag = std::find(tagIds.begin(), tagIds.end(), reader.schemaId()) - tagIds.begin();
      if (tag < tagIds.size()) set->mark({static_cast<uint16_t>(tag), reader.vid()}, Presence::Created);
    }
    std::shared_ptr<const Space> space;
    std::shared_ptr<VertexSet> set;
    std::vector<int64_t> tagIds;
  };
  auto marker = std::make_shared<Marker>();
  marker->space = request["space"].handle<const Space>();
  marker->set = request["set"].handle<VertexSet>();
  marker->tagIds = request["tagIds"].list(&Argument::number);
  const auto runs = request["runs"].list(&Argument::text);
  return submit(request, [=, head = request["head"].key()](const Cancellation& cancellation) {
    mergeRuns(runs, {head, {}}, *marker, cancellation);
    return [](Napi::Env env) { return env.Undefined(); };
  });
});

const Exported encodeDefaults("encodeDefaults", [](Argument request) -> Napi::Value {
  const auto mapping = request["mapping"].handle<const Mapping>();
  const int64_t tag = request["tag"].number();
  // The row is the same for every id.
  LastRow defaults(*mapping);
  const Cell anyId = Cell::ofInteger(CellKind::Int, 0);
  defaults.row(&anyId, 0);
  if (!defaults.rejects.empty()) throw Failure("tag " + mapping->schema->name + ": " + defaults.rejects[0].reason);

  auto segment = std::make_shared<Segment>(request["sampleBytes"].number());
  forEachVertex(request["vertices"].bytes(), [&](const Vertex& vertex) {
    if (vertex.tag == tag) segment->addTag(mapping->schema->id, vertex.vid, defaults.bytes);
  });
  const Napi::Value samples = toArray(request.env(), segment->finish(*mapping->space), toKey);
  return toObject(request.env(), {{"samples", samples}, {"segment", toSegment(request.env(), segment)}});
});

}  // namespace

std::shared_ptr<EdgeRules> readEdgeRules(Argument input) {
  auto rules = std::make_shared<EdgeRules>();
  if (const Argument ranks = input["ranks"]; ranks.given()) {
    rules->ranks.emplace(readRank(ranks["first"]), ranks["each"].list(readRank));
  }
  if (const Argument from = input["endpoints"]; from.given()) {
    rules->endpoints.emplace(EndpointCheck::Settings{from["ends"].list(readEnd), from["known"].handle<VertexSet>(),
                                                     from["answers"].handle<VertexSet>(), from["hasSpace"].flag()});
  }
  return rules;
}

void addFindings(const EdgeRules& rules, Napi::Object result) {
  if (!rules.endpoints) return;
  const Napi::Env env = result.Env();
  result.Set("endpoints", toObject(env, {{"vertices", toBytes(env, rules.endpoints->vertices)},
                                         {"unknown", toBytes(env, rules.endpoints->unknown)},
                                         {"isUndecided", rules.endpoints->isUndecided}}));
}

Napi::Value toSegment(Napi::Env env, const std::shared_ptr<Segment>& segment) {
  return toObject(env, {{"handle", toHandle(env, segment)}, {"keys", segment->keys()}, {"memory", segment->memory()}});
}

}  // namespace bulk
