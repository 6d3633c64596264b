// The tasks that read, check and ingest finished files.
#include "base/file.h"
#include "binding/pair_page.h"
#include "binding/tasks.h"
#include "codec/pair_json.h"
#include "sst/table_checks.h"
#include "sst/table_reader.h"
#include "sst/table_writer.h"

namespace bulk {
namespace {

const Exported crc32c("crc32c", [](Argument request) -> Napi::Value {
  return Napi::Number::New(request.env(), extendCrc32c(request["crc"].numberOr(0), request["bytes"].bytes()));
});

const Exported checksum("checksumFile", [](Argument request) {
  return submit(request, [path = request["path"].text()](const Cancellation& cancellation) {
    return [crc = checksumFile(path, cancellation)](Napi::Env env) { return Napi::Number::New(env, crc); };
  });
});

const Exported writePage("writePage", [](Argument request) {
  const size_t vidLength = request["vidLength"].number();
  const std::string path = request["path"].text(), sessionId = request["sessionId"].text();
  return submit(request, [=, page = request["page"].bytes()](const Cancellation& cancellation) {
    TableWriter writer(path, vidLength, sessionId);
    for (std::string_view rest = page; !rest.empty();) {
      cancellation.check();
      const uint32_t keySize = load<uint32_t>(rest.data()), valueSize = load<uint32_t>(rest.data() + 4);
      const std::string_view key = rest.substr(8, keySize);
      rest.remove_prefix(8 + keySize);
      if (valueSize == kNoValue) {
        writer.remove(key);
      } else {
        writer.put(key, rest.substr(0, valueSize));
        rest.remove_prefix(valueSize);
      }
    }
    return [table = writer.finish()](Napi::Env env) { return toTable(env, table); };
  });
});

const Exported probe("probeTable", [](Argument request) {
  return submit(
      request, [path = request["path"].text(), keys = request["keys"].list(&Argument::key)](const Cancellation&) {
        std::string page;
        probeTable(path, keys,
                   [&](std::string_view key, std::string_view value) { return appendPair(page, key, value), true; });
        return [page](Napi::Env env) { return toBytes(env, page); };
      });
});

const Exported readPage("readPage", [](Argument request) {
  const bool isDatabase = request["isDatabase"].flag();
  const std::string path = request["path"].text(), from = request["from"].key(), prefix = request["prefix"].key();
  const size_t pageSize = request["pageSize"].number();
  return submit(request, [=](const Cancellation&) {
    std::string page, next;
    const auto take = [&](std::string_view key, std::string_view value, bool isTombstone = false) {
      if (key.substr(0, prefix.size()) != prefix) return false;
      if (page.size() >= pageSize) return next = key, false;
      appendPair(page, key, value, isTombstone);
      return true;
    };
    if (isDatabase) {
      scanDatabase(path, from, take);
    } else {
      for (TableCursor pair(path, from); pair.isValid && take(pair.key, pair.value, pair.isTombstone);) pair.next();
    }
    return [page = std::move(page), next](Napi::Env env) {
      Napi::Object result = toObject(env, {{"page", toBytes(env, page)}});
      if (!next.empty()) result.Set("next", toKey(env, next));
      return result;
    };
  });
});

const Exported ingest("ingest", [](Argument request) {
  const size_t vidLength = request["vidLength"].number();
  return submit(request, [=, folder = request["database"].text(),
                          paths = request["paths"].list(&Argument::text)](const Cancellation&) {
    ingestTables(folder, paths, vidLength);
    return [](Napi::Env env) { return env.Undefined(); };
  });
});

const Exported audit("auditTable", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const uint32_t head = load<uint32_t>(request["head"].key().data());
  return submit(request, [=, path = request["path"].text()](const Cancellation& cancellation) {
    return [audit = auditTable(*space, path, head, cancellation)](Napi::Env env) {
      return toObject(env, {{"keys", audit.keys},
                            {"firstKey", toKey(env, audit.firstKey)},
                            {"lastKey", toKey(env, audit.lastKey)},
                            {"counts", toCounts(env, audit.counts)},
                            {"tombstones", audit.tombstoneKeys},
                            {"tombstoneCounts", toCounts(env, audit.tombstones)}});
    };
  });
});

const Exported looseEnds("countLooseEnds", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const auto tagFiles = request["tagFiles"].list(&Argument::text),
             edgeFiles = request["edgeFiles"].list(&Argument::text);
  return submit(request, [=](const Cancellation& cancellation) {
    return [space, found = countLooseEnds(*space, tagFiles, edgeFiles, cancellation)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      for (const auto& [id, ends] : found) {
        const auto toId = [&](Napi::Env, const std::string& vid) {
          std::string json;
          appendVidJson(*space, vid, LongIntegers::Bare, json);
          return json;
        };
        result.Set(std::to_string(id),
                   toObject(env, {{"edges", ends.edges}, {"idsJson", toArray(env, ends.vids, toId)}}));
      }
      return result;
    };
  });
});

}  // namespace
}  // namespace bulk
