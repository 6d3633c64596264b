// A folder may hold a million files, and the main thread would take longer to describe them than the others to read
// them.
#include "base/file_status.h"
#include "binding/off_thread.h"

namespace bulk {
namespace {

const Exported describeFiles("describeFiles", [](Argument request) {
  return offThread(request, [prefix = request["prefix"].text(), names = request["names"].text()] {
    std::string json;
    for (size_t start = 0, end = 0; end != names.npos; start = end + 1) {
      end = names.find('/', start);
      const auto file = statusOf(prefix + names.substr(start, end - start));
      json += start == 0 ? '[' : ',';
      json += !file ? "null"
                    : R"({"location":"","isFolder":)" + std::string(file->isFolder ? "true" : "false") + R"(,"size":)" +
                          std::to_string(file->size) + R"(,"stamp":")" + file->stamp + R"(","revision":")" +
                          file->revision + R"(","changedAt":)" + file->changedNanoseconds + '}';
    }
    return [json = std::move(json += ']')](Napi::Env env) { return Napi::String::New(env, json); };
  });
});

}  // namespace
}  // namespace bulk
