#pragma once

#include <cstddef>
#include <string_view>

namespace bulk {

// Compresses the blocks of one file into Snappy's format. Every so often a block goes through both Snappy and the
// quicker `encodeByNeighbours`, and Snappy takes the next ones too unless the other came close in size. So long text
// keeps its compression, and the bytes depend on the file's pairs alone.
class BlockCompressor {
 public:
  // `out` has room for Snappy's MaxCompressedLength. Returns the size written.
  size_t compress(std::string_view block, char* out);

 private:
  size_t runTrial(std::string_view block, char* out);

  size_t blocks_ = 0;
  // Of the trials, with the older ones counting less.
  size_t bytesTried_ = 0, bytesBySnappy_ = 0, bytesByNeighbours_ = 0;
};

}  // namespace bulk
