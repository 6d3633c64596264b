#include "sst/block_file.h"

#include <snappy.h>

#include "base/bytes.h"
#include "sst/table_format.h"

namespace bulk {
namespace {

// RocksDB never stores a bare CRC, since the CRC of bytes that hold one is weak.
uint32_t masked(uint32_t crc) { return (crc >> 15 | crc << 17) + 0xa282ead8; }

}  // namespace

std::string BlockFile::addCompressed(std::string_view block) {
  const size_t size =
      compressor_.compress(block, file_.roomFor(snappy::MaxCompressedLength(block.size()) + kTrailerSize));
  return size < block.size() - block.size() / 8 ? seal(size, kSnappy) : addPlain(block);
}

std::string BlockFile::addPlain(std::string_view block) {
  block.copy(file_.roomFor(block.size() + kTrailerSize), block.size());
  return seal(block.size(), kPlain);
}

void BlockFile::finish(std::string_view metaIndexHandle, std::string_view indexHandle) {
  constexpr uint64_t kMagic = 0x88e241b785f4cff7;
  constexpr char kCrc32c = 1;
  std::string footer(1, kCrc32c);
  footer.append(metaIndexHandle).append(indexHandle).resize(1 + 40);
  append(footer, kTableFormat);
  append(footer, kMagic);
  crc_ = extendCrc32c(crc_, footer);
  file_.append(footer);
  file_.close();
}

std::string BlockFile::seal(size_t blockSize, Compression compression) {
  std::string handle;
  appendVarint(handle, size());
  appendVarint(handle, blockSize);
  char* const block = file_.roomFor(0);
  block[blockSize] = compression;
  store(block + blockSize + 1, masked(extendCrc32c(0, {block, blockSize + 1})));
  crc_ = extendCrc32c(crc_, {block, blockSize + kTrailerSize});
  file_.add(blockSize + kTrailerSize);
  file_.mayFlush();
  return handle;
}

}  // namespace bulk
