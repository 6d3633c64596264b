// A RocksDB table as a row of blocks.
//
//   file    (block | compression byte | u32 masked CRC32C of both)* | footer
//   footer  checksum kind | handles of the meta index and the index, padded to 40 bytes | u32 version | u64 magic
//   handle  varint offset | varint size
#pragma once

#include <string>
#include <string_view>

#include "base/file_writer.h"
#include "compress/block_compressor.h"

namespace bulk {

class BlockFile {
 public:
  explicit BlockFile(const std::string& path) : file_(path, File::Mode::Create, Cache::Bypassed) {}

  // Both give the block's handle. A block that does not shrink by an eighth stays plain.
  std::string addCompressed(std::string_view block);
  std::string addPlain(std::string_view block);
  void finish(std::string_view metaIndexHandle, std::string_view indexHandle);

  uint64_t size() const { return file_.size(); }
  uint32_t crc() const { return crc_; }

  static constexpr size_t kTrailerSize = 1 + sizeof(uint32_t);

 private:
  enum Compression : char { kPlain, kSnappy };

  std::string seal(size_t size, Compression compression);

  FileWriter file_;
  BlockCompressor compressor_;
  uint32_t crc_ = 0;
};

}  // namespace bulk
