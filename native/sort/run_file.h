// A run: sorted pairs in a self-contained file.
//
//   file   block* | index | u64 index offset | u32 index CRC32C | "NBR" | version byte
//   block  pair*, all of one head, each: varint key size | varint value size | key after its head | value
//   index  for each block: varint size | u32 CRC32C | varint key size | first key
//
// A key, and a value unless it is long, is given as its WordChanges from the one before it in the block.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/file_writer.h"
#include "base/read_ahead.h"
#include "codec/keys.h"
#include "sort/pair_sink.h"
#include "sort/word_changes.h"

namespace bulk {

struct RunFile {
  std::string path;
  std::string firstKey, lastKey;
  uint64_t keys = 0, bytes = 0;
};

class RunWriter : public PairSink {
 public:
  explicit RunWriter(std::string path, Cache cache = Cache::Used) : cache_(cache) { run_.path = std::move(path); }

  void put(std::string_view key, std::string_view value) override;
  // A run with no keys leaves no file.
  RunFile finish();

 private:
  void startBlock(std::string_view key);
  void endBlock();

  const Cache cache_;
  RunFile run_;
  std::optional<FileWriter> file_;
  std::string index_, blockKey_;
  WordChanges key_, value_;
  size_t blockSize_ = 0, keySize_ = 0;
};

// The keys from `start` that share its head, up to `end` unless that is empty.
struct KeyRange {
  std::string start, end;
};

// Reads a run's pairs within one range, once its `bytes` have been started.
class RunCursor {
 public:
  RunCursor(const std::string& path, const KeyRange& range, Cache cache, size_t readSize);

  ReadAhead bytes;

  // Moves to the next pair, at first to the first. False past the last.
  bool next();
  std::string_view key() const { return {key_.data() - kHeadSize, keySize_}; }
  // Eight of the key's bytes after its head, as a number that sorts as they do. Zeros fill up the last word.
  uint64_t keyWord(size_t word) const { return bigEndian(load<uint64_t>(key_.data() + 8 * word)); }
  size_t keyWords() const { return WordChanges::wordsIn(keySize_ - kHeadSize); }
  std::string_view value() const { return value_; }

 private:
  struct Block {
    uint64_t size;
    uint32_t crc;
    bool followsLast;  // In memory.
  };

  bool readBlock();
  [[noreturn]] void failDamaged() const;

  std::string path_;
  const KeyRange& range_;
  std::vector<Block> blocks_;
  size_t blocksRead_ = 0;
  WordChanges key_, shortValue_;
  const char *at_ = nullptr, *end_ = nullptr;
  size_t keySize_ = 0;
  std::string_view value_;
};

}  // namespace bulk
