// A RocksDB table as a row of blocks.
//
//   file    (block | compression byte | u32 masked CRC32C of both)* | footer
//   footer  checksum kind | handles of the meta index and the index, padded to 40 bytes | u32 version | u64 magic
//   handle  varint offset | varint size
#pragma once

#include <string>
#include <string_view>

#include "base/file.h"
#include "compress/block_compressor.h"

namespace bulk {

class BlockFile {
 public:
  explicit BlockFile(const std::string& path) : file_(path, File::Mode::Create) {}

  // Both give the block's handle. A block that does not shrink by an eighth stays plain.
  std::string addCompressed(std::string_view block);
  std::string addPlain(std::string_view block);
  void finish(std::string_view metaIndexHandle, std::string_view indexHandle);

  uint64_t size() const { return written_ + used_; }
  // Of the whole file, once it is finished.
  uint32_t crc() const { return crc_; }

  static constexpr size_t kTrailerSize = 1 + sizeof(uint32_t);

 private:
  enum Compression : char { kPlain, kSnappy };

  char* roomFor(size_t size);
  std::string seal(size_t size, Compression compression);
  void flush();

  File file_;
  BlockCompressor compressor_;
  std::string buffer_;
  size_t used_ = 0;
  uint64_t written_ = 0;
  uint32_t crc_ = 0;
};

}  // namespace bulk
