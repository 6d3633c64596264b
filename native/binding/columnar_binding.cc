#include "binding/tasks.h"
#include "orc/slice.h"
#include "parquet/slice.h"

namespace bulk {
namespace {

template <typename ColumnarFile>
Napi::Object toFooter(Napi::Env env, const std::shared_ptr<const ColumnarFile>& file) {
  const auto names = toArray(env, file->root.children, [](Napi::Env, const auto& column) { return column.name; });
  return toObject(env,
                  {{"handle", toHandle(env, file)}, {"columns", names}, {"groupRows", toArray(env, file->groupRows)}});
}

const Exported openParquet("openParquet", [](Argument request) {
  return submit(request, [path = request["path"].text(), origin = request["origin"].text()](const Cancellation&) {
    return [file = std::make_shared<const parquet::ParquetFile>(path, origin)](Napi::Env env) {
      Napi::Object result = toFooter(env, file);
      if (const auto geo = file->metadata.find("geo"); geo != file->metadata.end()) result.Set("geo", geo->second);
      return result;
    };
  });
});

const Exported openOrc("openOrc", [](Argument request) {
  return submit(request, [path = request["path"].text(), origin = request["origin"].text()](const Cancellation&) {
    return [file = std::make_shared<const orc::OrcFile>(path, origin)](Napi::Env env) { return toFooter(env, file); };
  });
});

parquet::Wanted readWanted(Argument from) {
  if (from["column"].given()) return {from["column"].number(), std::nullopt, from["isGeometry"].flag()};
  return {std::nullopt, from["constant"].optionalText()};
}

Napi::Value toSlice(Napi::Env env, const std::shared_ptr<const RowSlice>& slice) {
  return toObject(env, {{"slice", toHandle(env, slice)}, {"rows", slice->rows()}});
}

template <typename ColumnarFile, auto cut>
Napi::Value submitCut(Argument request) {
  const parquet::CutRequest<ColumnarFile> asked{
      request["file"].handle<const ColumnarFile>(),
      std::make_shared<const std::vector<parquet::Wanted>>(request["wanted"].list(readWanted)), request["group"].size(),
      static_cast<uint32_t>(request["skipRows"].number()), request["sliceBytes"].size()};
  return submit(request, [asked](const Cancellation&) {
    return [slices = cut(asked)](Napi::Env env) { return toArray(env, slices, toSlice); };
  });
}

const Exported cutRowGroup("cutRowGroup", submitCut<parquet::ParquetFile, parquet::cutRowGroup>);
const Exported cutStripe("cutStripe", submitCut<orc::OrcFile, orc::cutStripe>);

}  // namespace
}  // namespace bulk
