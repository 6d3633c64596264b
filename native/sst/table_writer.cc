#include "sst/table_writer.h"

#include <rocksdb/comparator.h>

#include "sst/rocksdb_options.h"

namespace bulk {
namespace {

size_t varintSize(uint64_t number) { return 1 + (63 - __builtin_clzll(number | 1)) / 7; }

}  // namespace

TableWriter::TableWriter(const std::string& path, size_t vidLength, std::string sessionId)
    : path_(path), prefixSize_(kHeadSize + vidLength), file_(path) {
  const rocksdb::BlockBasedTableOptions options = storagedTableOptions();
  filter_.reset(options.filter_policy->GetBuilderWithContext(rocksdb::FilterBuildingContext(options)));
  properties_.sessionId = std::move(sessionId);
  properties_.filterName = options.filter_policy->Name();
  properties_.prefixName = storagedPrefix(vidLength)->Name();
}

TableWriter::~TableWriter() = default;

void TableWriter::remove(std::string_view key) {
  add(key, kTombstone, {}, {});
  properties_.tombstones++;
}

bool TableWriter::isFullFor(size_t keySize, size_t valueSize) const {
  const size_t sizes = sizeof(uint32_t) + varintSize(keySize) + varintSize(valueSize);
  const size_t restart = data_.restartsNext() ? sizeof(uint32_t) : 0;
  return data_.finishedSize() + restart + sizes + keySize + valueSize > kBlockSize;
}

void TableWriter::endBlock(std::string_view nextKey) {
  const std::string handle = file_.addCompressed(data_.finish());
  properties_.dataBlocks++;
  std::string separator(lastKey_, 0, lastKeySize_);
  if (!nextKey.empty())
    rocksdb::BytewiseComparator()->FindShortestSeparator(&separator, {nextKey.data(), nextKey.size()});
  // An index entry has no value size.
  char* const at = storeVarint(storeVarint(index_.startEntry(separator.size() + handle.size()), 0), separator.size());
  index_.endEntry(copyBytes(copyBytes(at, separator.data(), separator.size()), handle.data(), handle.size()));
}

void TableWriter::addToFilter(std::string_view key) {
  filter_->AddKey({key.data(), std::min(key.size(), prefixSize_)});
}

void TableWriter::failOrder() const { throw Failure(path_ + ": keys must be added in strict ascending order"); }

TableFile TableWriter::finish() {
  if (data_.isEmpty()) throw Failure(path_ + ": an SST file cannot be empty");
  endBlock({});
  properties_.dataSize = file_.size();

  BlockBuilder metaIndex(/*restartInterval=*/1);
  std::unique_ptr<const char[]> filterBytes;
  const rocksdb::Slice filter = filter_->Finish(&filterBytes);
  properties_.filterSize = filter.size();
  metaIndex.add("fullfilter." + properties_.filterName, 0, file_.addPlain({filter.data(), filter.size()}));
  properties_.indexSize = index_.finishedSize() + BlockFile::kTrailerSize;
  const std::string indexHandle = file_.addCompressed(index_.finish());
  metaIndex.add("rocksdb.properties", 0, file_.addPlain(properties_.block()));
  file_.finish(file_.addPlain(metaIndex.finish()), indexHandle);
  return {properties_.entries, file_.size(), file_.crc(), properties_.tombstones};
}

}  // namespace bulk
