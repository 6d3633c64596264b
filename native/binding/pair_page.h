// Pairs as they cross to JavaScript. Receipts hold a digest of this layout, so it must not change.
#pragma once

#include <string>
#include <string_view>

#include "base/bytes.h"

namespace bulk {

// In a page, the value size of a tombstone.
constexpr uint32_t kNoValue = UINT32_MAX;

inline void appendPair(std::string& page, std::string_view key, std::string_view value, bool isTombstone = false) {
  append<uint32_t>(page, key.size());
  append<uint32_t>(page, isTombstone ? kNoValue : value.size());
  page.append(key).append(isTombstone ? "" : value);
}

}  // namespace bulk
