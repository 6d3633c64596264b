#pragma once

#include <rocksdb/filter_policy.h>
#include <rocksdb/options.h>
#include <rocksdb/slice_transform.h>
#include <rocksdb/table.h>

#include "base/failure.h"
#include "codec/keys.h"
#include "sst/table_format.h"

namespace bulk {

inline rocksdb::BlockBasedTableOptions storagedTableOptions() {
  rocksdb::BlockBasedTableOptions table;
  table.format_version = kTableFormat;
  table.checksum = rocksdb::kCRC32c;
  table.block_size = kBlockSize;
  table.whole_key_filtering = false;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  table.no_block_cache = true;
  return table;
}

// What the filter knows a key by: its head and its vid.
inline std::shared_ptr<const rocksdb::SliceTransform> storagedPrefix(size_t vidLength) {
  return std::shared_ptr<const rocksdb::SliceTransform>(rocksdb::NewCappedPrefixTransform(kHeadSize + vidLength));
}

inline rocksdb::Options storagedOptions(size_t vidLength) {
  rocksdb::Options options;
  options.compression = rocksdb::kSnappyCompression;
  options.prefix_extractor = storagedPrefix(vidLength);
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(storagedTableOptions()));
  options.db_host_id.clear();
  return options;
}

inline void check(const rocksdb::Status& status, const std::string& path) {
  if (!status.ok()) throw Failure(path + ": " + status.ToString());
}

}  // namespace bulk
