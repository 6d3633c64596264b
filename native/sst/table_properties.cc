#include "sst/table_properties.h"

#include <map>

#include "sst/block_builder.h"

namespace bulk {
namespace {

std::string varint(uint64_t number) {
  std::string bytes;
  appendVarint(bytes, number);
  return bytes;
}

template <typename T>
std::string fixed(T number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

}  // namespace

std::string TableProperties::block() const {
  constexpr uint32_t kAnyColumnFamily = INT32_MAX;
  const std::map<std::string, std::string> properties = {
      {"block.based.table.index.type", fixed<uint32_t>(0)},
      {"block.based.table.prefix.filtering", "1"},
      {"block.based.table.whole.key.filtering", "0"},
      {"column.family.id", varint(kAnyColumnFamily)},
      {"comparator", "leveldb.BytewiseComparator"},
      {"compression", "Snappy"},
      {"compression_options",
       "window_bits=-14; level=32767; strategy=0; max_dict_bytes=0; zstd_max_train_bytes=0; enabled=0; "},
      {"creating.db.identity", "SST Writer"},
      {"creating.session.identity", sessionId},
      {"creation.time", varint(0)},
      {"data.size", varint(dataSize)},
      {"deleted.keys", varint(tombstones)},
      // These two make it a file that can be ingested. The server may write its sequence number over the first.
      {"external_sst_file.global_seqno", fixed<uint64_t>(0)},
      {"external_sst_file.version", fixed<uint32_t>(2)},
      {"filter.policy", filterName},
      {"filter.size", varint(filterSize)},
      {"fixed.key.length", varint(0)},
      {"format.version", varint(0)},
      {"index.key.is.user.key", varint(1)},
      {"index.size", varint(indexSize)},
      {"index.value.is.delta.encoded", varint(1)},
      {"merge.operands", varint(0)},
      {"merge.operator", "nullptr"},
      {"num.data.blocks", varint(dataBlocks)},
      {"num.entries", varint(entries)},
      {"num.range-deletions", varint(0)},
      {"oldest.key.time", varint(0)},
      {"prefix.extractor.name", prefixName},
      {"property.collectors", "[]"},
      {"raw.key.size", varint(keySize)},
      {"raw.value.size", varint(valueSize)},
  };
  BlockBuilder builder(/*restartInterval=*/SIZE_MAX);
  std::string last;
  for (const auto& [name, value] : properties) {
    const std::string key = "rocksdb." + name;
    builder.add(key, sharedPrefix(key.data(), last.data(), 0, std::min(key.size(), last.size())), value);
    last = key;
  }
  return std::string(builder.finish());
}

}  // namespace bulk
