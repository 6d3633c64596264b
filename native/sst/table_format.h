#pragma once

#include <cstddef>
#include <cstdint>

namespace bulk {

// The newest that the RocksDB of NebulaGraph 2.6 reads.
constexpr uint32_t kTableFormat = 5;
// What storaged uses.
constexpr size_t kBlockSize = 8192;

}  // namespace bulk
