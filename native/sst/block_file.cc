#include "sst/block_file.h"

#include <snappy.h>

#include "base/bytes.h"
#include "sst/table_format.h"

namespace bulk {
namespace {

// At this size the buffer stays in the processor's cache.
constexpr size_t kWriteSize = 256 << 10;

// RocksDB never stores a bare CRC, since the CRC of bytes that hold one is weak.
uint32_t masked(uint32_t crc) { return (crc >> 15 | crc << 17) + 0xa282ead8; }

}  // namespace

std::string BlockFile::addCompressed(std::string_view block) {
  const size_t size = compressor_.compress(block, roomFor(snappy::MaxCompressedLength(block.size())));
  return size < block.size() - block.size() / 8 ? seal(size, kSnappy) : addPlain(block);
}

std::string BlockFile::addPlain(std::string_view block) {
  copyBytes(roomFor(block.size()), block.data(), block.size());
  return seal(block.size(), kPlain);
}

void BlockFile::finish(std::string_view metaIndexHandle, std::string_view indexHandle) {
  constexpr uint64_t kMagic = 0x88e241b785f4cff7;
  constexpr char kCrc32c = 1;
  std::string footer(1, kCrc32c);
  footer.append(metaIndexHandle).append(indexHandle).resize(1 + 40);
  append(footer, kTableFormat);
  append(footer, kMagic);
  used_ += footer.copy(roomFor(footer.size()), footer.size());
  flush();
  file_.startWriteback();
  file_.close();
}

char* BlockFile::roomFor(size_t size) {
  if (buffer_.size() < used_ + size + kTrailerSize) buffer_.resize(2 * used_ + size + kTrailerSize);
  return &buffer_[used_];
}

std::string BlockFile::seal(size_t blockSize, Compression compression) {
  char bytes[20];
  const std::string handle(bytes, storeVarint(storeVarint(bytes, size()), blockSize));
  char* const block = &buffer_[used_];
  block[blockSize] = compression;
  store(block + blockSize + 1, masked(extendCrc32c(0, {block, blockSize + 1})));
  used_ += blockSize + kTrailerSize;
  if (used_ >= kWriteSize) flush();
  return handle;
}

void BlockFile::flush() {
  const std::string_view bytes(buffer_.data(), used_);
  crc_ = extendCrc32c(crc_, bytes);
  file_.append(bytes);
  written_ += used_;
  used_ = 0;
}

}  // namespace bulk
