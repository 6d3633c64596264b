#include "compress/block_compressor.h"

#include <snappy.h>

#include <cstdint>

#include "compress/neighbour_encoder.h"

namespace bulk {
namespace {

size_t encodeBySnappy(std::string_view block, char* out) {
  size_t size;
  snappy::RawCompress(block.data(), block.size(), out, &size);
  return size;
}

}  // namespace

size_t BlockCompressor::compress(std::string_view block, char* out) {
  constexpr size_t kTrialEvery = 64;
  if (blocks_++ % kTrialEvery == 0) return runTrial(block, out);
  if (bytesByNeighbours_ <= bytesBySnappy_ + bytesBySnappy_ / 8) {
    const size_t size = encodeByNeighbours(block, out);
    const uint64_t expected = uint64_t{block.size()} * bytesByNeighbours_ / bytesTried_;
    // A block that packs far worse than the trials did holds something else, such as a rare long text.
    if (size <= expected + expected / 4) return size;
  }
  return encodeBySnappy(block, out);
}

size_t BlockCompressor::runTrial(std::string_view block, char* out) {
  bytesTried_ = bytesTried_ / 2 + block.size() + 1;
  bytesByNeighbours_ = bytesByNeighbours_ / 2 + encodeByNeighbours(block, out);
  const size_t size = encodeBySnappy(block, out);
  bytesBySnappy_ = bytesBySnappy_ / 2 + size;
  return size;
}

}  // namespace bulk
