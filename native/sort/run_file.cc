#include "sort/run_file.h"

#include <algorithm>

#include "base/failure.h"

namespace bulk {
namespace {

constexpr std::string_view kMagic = "NBR\x02";
constexpr size_t kTrailerSize = 8 + 4 + kMagic.size();
constexpr size_t kBlockSize = 32 << 10;
// A longer value is mostly text, which does not line up with its neighbour's.
constexpr size_t kShortValue = 256;

bool isPast(const KeyRange& range, std::string_view key) {
  if (!range.end.empty()) return key >= range.end;
  return key.substr(0, kHeadSize) > std::string_view(range.start).substr(0, kHeadSize);
}

}  // namespace

void RunWriter::put(std::string_view key, std::string_view value) {
  // A block also ends with its head, so that a small partition is read without its neighbours.
  if (run_.keys == 0 || load<uint32_t>(key.data()) != load<uint32_t>(blockKey_.data()) || blockSize_ >= kBlockSize)
    startBlock(key);
  char* const start = file_->roomFor(2 * kMaxVarintSize + WordChanges::mostBytesFor(key.size()) +
                                     WordChanges::mostBytesFor(value.size()));
  char* at = storeVarint(storeVarint(start, key.size()), value.size());
  at = key_.write(at, {key.data() + kHeadSize, key.size() - kHeadSize});
  at = value.size() <= kShortValue ? value_.write(at, value) : copyBytes(at, value.data(), value.size());
  file_->add(at - start);
  blockSize_ += at - start;
  keySize_ = key.size();
  run_.keys++;
}

void RunWriter::startBlock(std::string_view key) {
  if (file_) {
    endBlock();
  } else {
    file_.emplace(run_.path, File::Mode::CreatePrivate, cache_);
    run_.firstKey = key;
  }
  blockKey_ = key;
  key_.forget();
  value_.forget();
}

void RunWriter::endBlock() {
  appendVarint(index_, blockSize_);
  append(index_, extendCrc32c(0, {file_->roomFor(0) - blockSize_, blockSize_}));
  appendVarint(index_, blockKey_.size());
  index_ += blockKey_;
  blockSize_ = 0;
  file_->mayFlush();
}

RunFile RunWriter::finish() {
  if (!file_) return run_;
  run_.lastKey.assign(blockKey_, 0, kHeadSize).append(key_.data(), keySize_ - kHeadSize);
  endBlock();
  const uint32_t crc = extendCrc32c(0, index_);
  append(index_, file_->size());
  append(index_, crc);
  file_->append(index_ += kMagic);
  file_->close();
  run_.bytes = file_->size();
  return run_;
}

RunCursor::RunCursor(const std::string& path, const KeyRange& range, Cache cache, size_t readSize)
    : bytes(path, cache), path_(path), range_(range) {
  const File file(path_, File::Mode::Read);
  const uint64_t size = file.size();
  char trailer[kTrailerSize];
  if (size < kTrailerSize) failDamaged();
  file.read(size - kTrailerSize, trailer, kTrailerSize);
  const uint64_t indexOffset = load<uint64_t>(trailer);
  if (std::string_view(trailer + 12, kMagic.size()) != kMagic || indexOffset > size - kTrailerSize) failDamaged();
  std::string index(size - kTrailerSize - indexOffset, '\0');
  file.read(indexOffset, index.data(), index.size());
  if (extendCrc32c(0, index) != load<uint32_t>(trailer + 8)) failDamaged();

  uint64_t offset = 0, firstOffset = 0;
  for (const char* at = index.data(); at != index.data() + index.size();) {
    const uint64_t blockSize = loadVarint(at);
    const uint32_t crc = load<uint32_t>(at);
    at += sizeof crc;
    const size_t keySize = loadVarint(at);
    const std::string_view firstKey(at, keySize);
    at += keySize;
    if (isPast(range, firstKey)) break;
    if (firstKey <= range.start) blocks_.clear();
    if (blocks_.empty()) firstOffset = offset;
    if (firstKey.compare(0, kHeadSize, range.start, 0, kHeadSize) == 0) blocks_.push_back({blockSize, crc, false});
    offset += blockSize;
  }
  for (Block& block : blocks_) {
    block.followsLast = bytes.add({firstOffset, block.size}, readSize);
    firstOffset += block.size;
  }
}

void RunCursor::failDamaged() const { throw Failure("the spill file " + path_ + " is damaged", "DAMAGED_RUN"); }

bool RunCursor::readBlock() {
  if (blocksRead_ == blocks_.size()) return false;
  const Block& block = blocks_[blocksRead_++];
  at_ = block.followsLast ? end_ : bytes.next();
  end_ = at_ + block.size;
  if (extendCrc32c(0, {at_, block.size}) != block.crc) failDamaged();
  key_.forget();
  shortValue_.forget();
  store(key_.data() - kHeadSize, load<uint32_t>(range_.start.data()));
  return true;
}

bool RunCursor::next() {
  // Only the first and the last block can hold keys outside the range.
  do {
    if (at_ == end_ && !readBlock()) return false;
    const char* at = at_;
    const size_t keySize = loadVarint(at), valueSize = loadVarint(at);
    at = key_.read(at, keySize - kHeadSize);
    keySize_ = keySize;
    if (valueSize <= kShortValue) {
      at_ = shortValue_.read(at, valueSize);
      value_ = {shortValue_.data(), valueSize};
    } else {
      at_ = at + valueSize;
      value_ = {at, valueSize};
    }
  } while (blocksRead_ == 1 && key() < range_.start);
  return blocksRead_ < blocks_.size() || !isPast(range_, key());
}

}  // namespace bulk
