#pragma once

#include <cstdint>
#include <string>

namespace bulk {

// What a table says of itself. Sizes are in bytes.
struct TableProperties {
  std::string sessionId, filterName, prefixName;
  uint64_t entries = 0, tombstones = 0, keySize = 0, valueSize = 0;
  uint64_t dataBlocks = 0, dataSize = 0, filterSize = 0, indexSize = 0;

  // The block that holds them, with those that are the same in all our tables.
  std::string block() const;
};

}  // namespace bulk
