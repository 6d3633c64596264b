#pragma once

#include <memory>

#include "base/failure.h"
#include "sst/block_builder.h"
#include "sst/block_file.h"
#include "sst/table_format.h"
#include "sst/table_properties.h"

namespace rocksdb {
class FilterBitsBuilder;
}

namespace bulk {

struct TableFile {
  uint64_t keys = 0, bytes = 0;
  uint32_t crc = 0;
  uint64_t tombstones = 0;  // They count among the keys.
};

// One SST file: data blocks, the filter, the index, the properties and the meta index. Compression apart, the bytes are
// those that RocksDB's SstFileWriter gives with `storagedOptions`.
//
// Puts and tombstones come in one key order, each key once. The caller syncs the file, so that no thread here waits
// for the disk.
class TableWriter {
 public:
  // `sessionId` is stamped into the file. No two different files may have the same.
  TableWriter(const std::string& path, size_t vidLength, std::string sessionId);
  ~TableWriter();

  // The value is `value` followed by `ending`.
  [[gnu::always_inline]] void put(std::string_view key, std::string_view value, std::string_view ending = {}) {
    add(key, kPut, value, ending);
  }
  void remove(std::string_view key);
  TableFile finish();

 private:
  // What follows a key in a block: this kind of entry, and a sequence number of 0.
  enum Kind : uint64_t { kTombstone, kPut };

  [[gnu::always_inline]] void add(std::string_view key, Kind kind, std::string_view value, std::string_view ending) {
    const size_t shorter = std::min(key.size(), lastKeySize_);
    const size_t shared = sharedPrefix(key.data(), lastKey_.data(), 0, shorter);
    const bool isAfter = shared < shorter ? static_cast<uint8_t>(key[shared]) > static_cast<uint8_t>(lastKey_[shared])
                                          : key.size() > shorter || properties_.entries == 0;
    if (!isAfter) failOrder();
    if (shared < prefixSize_) addToFilter(key);

    const size_t keySize = key.size() + sizeof kind, valueSize = value.size() + ending.size();
    if (data_.finishedSize() > kNearlyFull && isFullFor(keySize, valueSize)) endBlock(key);
    const size_t omitted = data_.restartsNext() ? 0 : shared;
    char* at = BlockBuilder::storeSizes(data_.startEntry(keySize + valueSize), omitted, keySize - omitted, valueSize);
    at = store(copyBytes(at, key.data() + omitted, key.size() - omitted), kind);
    data_.endEntry(copyBytes(copyBytes(at, value.data(), value.size()), ending.data(), ending.size()));

    if (lastKey_.size() < key.size()) lastKey_.resize(key.size());
    copyBytes(lastKey_.data(), key.data(), lastKeySize_ = key.size());
    properties_.entries++;
    properties_.keySize += keySize;
    properties_.valueSize += valueSize;
  }

  // Past this size, a block takes only an entry that fits.
  static constexpr size_t kNearlyFull = (kBlockSize * 9 + 9) / 10;

  bool isFullFor(size_t keySize, size_t valueSize) const;
  // `nextKey` is empty after the last block.
  void endBlock(std::string_view nextKey);
  void addToFilter(std::string_view key);
  [[noreturn]] void failOrder() const;

  const std::string path_;
  const size_t prefixSize_;
  BlockFile file_;
  BlockBuilder data_{/*restartInterval=*/16}, index_{/*restartInterval=*/1};
  std::unique_ptr<rocksdb::FilterBitsBuilder> filter_;
  TableProperties properties_;
  std::string lastKey_;
  size_t lastKeySize_ = 0;
};

}  // namespace bulk
