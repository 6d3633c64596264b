#include "binding/tasks.h"
#include "sst/table_diff.h"

namespace bulk {
namespace {

constexpr const char* kFateNames[] = {"kept", "added", "changed", "deleted"};

Napi::Value toSample(Napi::Env env, const TableDiff::Sample& sample) {
  return toObject(
      env, {{"fate", kFateNames[sample.fate]}, {"key", toKey(env, sample.key)}, {"value", toBytes(env, sample.value)}});
}

const Exported diff("diffTables", [](Argument request) {
  const auto space = request["space"].handle<const Space>();
  const DiffRange range{request["oldFile"].optionalText(),
                        request["newFile"].optionalText(),
                        request["start"].key(),
                        request["end"].key(),
                        request["path"].text(),
                        request["sessionId"].text()};
  return submit(request, [=](const Cancellation& cancellation) {
    return [diff = diffTables(*space, range, cancellation)](Napi::Env env) {
      Napi::Object result = toTable(env, diff.table);
      for (const auto fate : {TableDiff::Added, TableDiff::Changed, TableDiff::Deleted}) {
        result.Set(kFateNames[fate], toCounts(env, diff.counts[fate]));
      }
      result.Set("samples", toArray(env, diff.samples, toSample));
      return result;
    };
  });
});

}  // namespace
}  // namespace bulk
