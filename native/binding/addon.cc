#include "binding/values.h"

namespace bulk {
namespace {

std::vector<std::pair<const char*, Exported::Function>>& exportedFunctions() {
  static std::vector<std::pair<const char*, Exported::Function>> functions;
  return functions;
}

const Exported release("release", [](Argument handle) {
  if (!handle.value().IsTypedArray()) {
    handle.take();
  } else if (auto whole = handle.value().As<Napi::Uint8Array>().ArrayBuffer();
             whole.ByteLength() == handle.bytes().size()) {
    whole.Detach();
  }
  return handle.env().Undefined();
});

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  for (const auto& [name, function] : exportedFunctions()) {
    exports.Set(name, Napi::Function::New(
                          env, [call = function](const Napi::CallbackInfo& info) { return call(Argument(info[0])); }));
  }
  return exports;
}

}  // namespace

Exported::Exported(const char* name, Function function) { exportedFunctions().emplace_back(name, function); }

NODE_API_MODULE(nebula_bulk, initialize)

}  // namespace bulk
