// Files are opened where there is no pool, as by `init`, so they are unpacked on Node's own worker threads.
#include "binding/off_thread.h"
#include "parquet/decompress.h"
#include "unpack/unpacker.h"

namespace bulk {
namespace {

const Exported makeUnpacker("makeUnpacker", [](Argument name) {
  const auto codec =
      name.choice<Codec>({"gzip", "deflate", "bzip2", "xz", "zstd", "lz4", "hadoop-lz4", "hadoop-snappy"});
  return toHandle(name.env(), std::make_shared<Unpacker>(codec));
});

const Exported unpack("unpack", [](Argument request) {
  const auto unpacker = request["unpacker"].handle<Unpacker>();
  const std::string_view room = request["room"].bytes();
  Flow flow{request["packed"].bytes(), const_cast<char*>(room.data()), room.size()};
  return offThread(request, [=, endsFile = request["endsFile"].flag()]() mutable {
    unpacker->unpack(flow, endsFile);
    return [flow](Napi::Env env) { return toObject(env, {{"packed", flow.in.size()}, {"room", flow.room}}); };
  });
});

const Exported unpackBlock("unpackBlock", [](Argument request) -> Napi::Value {
  constexpr parquet::Codec kCodecs[] = {parquet::kRawLz4, parquet::kZstd, parquet::kSnappy};
  const auto codec = kCodecs[request["codec"].choice<size_t>({"lz4", "zstd", "snappy"})];
  auto block = Napi::Buffer<char>::New(request.env(), request["size"].numberOr(0));
  parquet::decompress(codec, request["packed"].bytes(), block.Data(), block.Length());
  return block;
});

}  // namespace
}  // namespace bulk
