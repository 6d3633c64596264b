// One block of a RocksDB table, before compression.
//
//   block  entry* | u32 offset of each restart | u32 number of restarts
//   entry  varint key bytes shared with the key before | varint other key bytes | varint value size |
//          those bytes | value
//
// A restart is an entry that shares nothing, and so can be read first.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"

namespace bulk {

class BlockBuilder {
 public:
  explicit BlockBuilder(size_t restartInterval) : restartInterval_(restartInterval) {}

  bool isEmpty() const { return restarts_.empty(); }
  bool restartsNext() const { return untilRestart_ == 0; }
  size_t finishedSize() const { return used_ + sizeof(uint32_t) * (restarts_.size() + 1); }

  // Starts an entry whose key and value take up to `size` bytes, and gives its place. `endEntry` takes its end.
  [[gnu::always_inline]] char* startEntry(size_t size) {
    if (restartsNext()) {
      restarts_.push_back(used_);
      untilRestart_ = restartInterval_;
    }
    untilRestart_--;
    return roomFor(kLargestHeader + size);
  }
  void endEntry(const char* end) { used_ = end - bytes_.data(); }

  // `shared` is 0 for a restart.
  void add(std::string_view key, size_t shared, std::string_view value) {
    key.remove_prefix(shared);
    char* const at = storeSizes(startEntry(key.size() + value.size()), shared, key.size(), value.size());
    endEntry(copyBytes(copyBytes(at, key.data(), key.size()), value.data(), value.size()));
  }

  static char* storeSizes(char* at, size_t shared, size_t unshared, size_t valueSize) {
    return storeVarint(storeVarint(storeVarint(at, shared), unshared), valueSize);
  }

  // The block, which stands until the next entry starts a new one.
  std::string_view finish() {
    const size_t size = finishedSize();
    char* at = roomFor(size - used_);
    for (const uint32_t restart : restarts_) at = store(at, restart);
    store<uint32_t>(at, restarts_.size());
    restarts_.clear();
    used_ = untilRestart_ = 0;
    return {bytes_.data(), size};
  }

 private:
  static constexpr size_t kLargestHeader = 3 * 5;

  char* roomFor(size_t size) {
    if (bytes_.size() - used_ < size) bytes_.resize(2 * used_ + size);
    return &bytes_[used_];
  }

  const size_t restartInterval_;
  size_t used_ = 0, untilRestart_ = 0;
  std::string bytes_;
  std::vector<uint32_t> restarts_;
};

}  // namespace bulk
