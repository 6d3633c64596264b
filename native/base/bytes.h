// Unaligned loads and stores. Plain ones are little-endian, like every platform that we build for.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

namespace bulk {

template <typename T>
T load(const char* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

template <typename T>
char* store(char* at, T value) {
  std::memcpy(at, &value, sizeof value);
  return at + sizeof value;
}

template <typename T>
void append(std::string& out, T value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

inline uint16_t bigEndian(uint16_t value) { return __builtin_bswap16(value); }
inline uint32_t bigEndian(uint32_t value) { return __builtin_bswap32(value); }
inline uint64_t bigEndian(uint64_t value) { return __builtin_bswap64(value); }

// memcpy, without the call for the short lengths that keys and most cells have.
inline char* copyBytes(char* to, const char* from, size_t size) {
  if (size > 64) {
    std::memcpy(to, from, size);
  } else if (size >= 32) {
    std::memcpy(to, from, 32);
    std::memcpy(to + size - 32, from + size - 32, 32);
  } else if (size >= 16) {
    std::memcpy(to, from, 16);
    std::memcpy(to + size - 16, from + size - 16, 16);
  } else if (size >= 8) {
    std::memcpy(to, from, 8);
    std::memcpy(to + size - 8, from + size - 8, 8);
  } else if (size >= 4) {
    std::memcpy(to, from, 4);
    std::memcpy(to + size - 4, from + size - 4, 4);
  } else if (size > 0) {
    to[0] = from[0], to[size / 2] = from[size / 2], to[size - 1] = from[size - 1];
  }
  return to + size;
}

inline char* storeVarint(char* at, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *at++ = static_cast<char>(value | 0x80);
  *at++ = static_cast<char>(value);
  return at;
}

constexpr size_t kMaxVarintSize = 10;

inline void appendVarint(std::string& out, uint64_t value) {
  char bytes[kMaxVarintSize];
  out.append(bytes, storeVarint(bytes, value));
}

inline uint64_t loadVarint(const char*& at) {
  uint64_t value = static_cast<uint8_t>(*at++);
  for (int shift = 7; __builtin_expect(value >> shift != 0, false); shift += 7) {
    value += (static_cast<uint64_t>(static_cast<uint8_t>(*at++)) - 1) << shift;
  }
  return value;
}

// How many leading bytes two buffers share, looking from `from` up to `limit`.
inline size_t sharedPrefix(const char* a, const char* b, size_t from, size_t limit) {
  for (; from + 8 <= limit; from += 8) {
    const uint64_t difference = load<uint64_t>(a + from) ^ load<uint64_t>(b + from);
    if (difference != 0) return from + __builtin_ctzll(difference) / 8;
  }
  while (from < limit && a[from] == b[from]) from++;
  return from;
}

}  // namespace bulk
