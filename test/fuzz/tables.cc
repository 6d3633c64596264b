// Our table writer gives the very bytes that RocksDB's own does, when both compress their blocks in one way.
#include <rocksdb/env.h>
#include <rocksdb/sst_file_writer.h>
#include <sys/mman.h>
#include <unistd.h>

#include <map>
#include <optional>
#include <random>
#include <utility>

#include "require.h"
#include "sst/rocksdb_options.h"
#include "sst/table_writer.h"

namespace bulk {
namespace {

using Pairs = std::map<std::string, std::optional<std::string>>;

BlockCompressor* referenceCompressor = nullptr;

struct FixedSession final : rocksdb::EnvWrapper {
  FixedSession() : EnvWrapper(rocksdb::Env::Default()) {}
  std::string GenerateUniqueId() override { return "session"; }
};

// Six bytes of the recipe make a batch of pairs. Keys with one first byte have one size, so none starts another.
Pairs pairsOf(std::string_view recipe) {
  Pairs pairs;
  for (size_t bytes = 0; recipe.size() >= 6 && bytes < 200'000; recipe.remove_prefix(6)) {
    const auto at = [&](size_t i) -> size_t { return static_cast<uint8_t>(recipe[i]); };
    std::minstd_rand random(load<uint32_t>(recipe.data() + 2));
    const auto fill = [&](std::string text, size_t from, size_t oneIn) {
      for (size_t i = from; i < text.size(); i++) text[i] = random() % oneIn == 0 ? random() : -(at(5) & 1);
      return text;
    };
    for (size_t pair = 0; pair <= at(1) && bytes < 200'000; pair++) {
      const size_t valueSize = at(2) < 240 ? random() % (1 + at(2)) : random() % ((at(2) - 239) * 1500);
      const std::string key = fill(std::string(1 + at(0), recipe[0]), 1, 1 + at(3) % 32);
      pairs[key] =
          random() % 256 < at(5) / 4 ? std::optional<std::string>() : fill(std::string(valueSize, 0), 0, 1 + at(4));
      bytes += key.size() + valueSize;
    }
  }
  return pairs;
}

template <typename Write>
std::string bytesFrom(Write&& write) {
  const int descriptor = ::memfd_create("table", 0);
  const std::string path = "/proc/self/fd/" + std::to_string(descriptor);
  write(path);
  const File file(path, File::Mode::Read);
  std::string bytes(file.size(), '\0');
  file.read(0, bytes.data(), bytes.size());
  ::close(descriptor);
  return bytes;
}

void writeByRocksDb(const std::string& path, size_t vidLength, const Pairs& pairs) {
  FixedSession env;
  rocksdb::Options options = storagedOptions(vidLength);
  options.env = &env;
  BlockCompressor compressor;
  referenceCompressor = &compressor;
  rocksdb::SstFileWriter writer({}, options);
  REQUIRE(writer.Open(path).ok());
  for (const auto& [key, value] : pairs) REQUIRE((value ? writer.Put(key, *value) : writer.Delete(key)).ok());
  REQUIRE(writer.Finish().ok());
  referenceCompressor = nullptr;
}

template <typename Action>
bool fails(Action&& action) {
  try {
    action();
  } catch (const Failure&) {
    return true;
  }
  return false;
}

void compare(size_t vidLength, const Pairs& pairs) {
  TableFile table;
  const std::string ours = bytesFrom([&](const std::string& path) {
    TableWriter writer(path, vidLength, "session");
    for (const auto& [key, value] : pairs) value ? writer.put(key, *value) : writer.remove(key);
    const std::string& last = pairs.rbegin()->first;
    for (const std::string& key : {pairs.begin()->first, last, last.substr(0, last.size() - 1)})
      REQUIRE(fails([&] { writer.put(key, "out of order"); }));
    table = writer.finish();
  });
  REQUIRE(ours == bytesFrom([&](const std::string& path) { writeByRocksDb(path, vidLength, pairs); }));
  REQUIRE(table.keys == pairs.size() && table.bytes == ours.size() && table.crc == extendCrc32c(0, ours));
}

}  // namespace
}  // namespace bulk

// The linker sends calls of snappy::RawCompress here.
extern "C" void __real__ZN6snappy11RawCompressEPKcmPcPm(const char*, size_t, char*, size_t*);
extern "C" void __wrap__ZN6snappy11RawCompressEPKcmPcPm(const char* block, size_t size, char* out, size_t* outSize) {
  bulk::BlockCompressor* const compressor = std::exchange(bulk::referenceCompressor, nullptr);
  if (compressor == nullptr) return __real__ZN6snappy11RawCompressEPKcmPcPm(block, size, out, outSize);
  *outSize = compressor->compress({block, size}, out);
  bulk::referenceCompressor = compressor;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size > 6) bulk::compare(1 + data[0] % 40, bulk::pairsOf({reinterpret_cast<const char*>(data) + 1, size - 1}));
  return 0;
}
