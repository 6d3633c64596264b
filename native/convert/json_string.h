// JSON's strings, for every reader and writer of them in cells.
#pragma once

#include <charconv>
#include <string>

namespace bulk {

constexpr std::string_view kJsonEscapes = "\"\\bfnrt/", kJsonEscaped = "\"\\\b\f\n\r\t/";

// With `isBinary`, the bytes need not be text, and are written as \xFF.
inline void appendJsonString(std::string_view text, std::string& out, bool isBinary = false) {
  constexpr std::string_view kHex = "0123456789ABCDEF";
  out += '"';
  for (const uint8_t byte : text) {
    const bool isPlain = byte >= ' ' && byte != '"' && byte != '\\';
    if (isBinary && (!isPlain || byte > '~' || byte == '\'')) {
      out += {'\\', '\\', 'x', kHex[byte >> 4], kHex[byte & 15]};
    } else if (isPlain) {
      out += byte;
    } else if (const size_t which = kJsonEscaped.find(byte); which != kJsonEscaped.npos) {
      out += {'\\', kJsonEscapes[which]};
    } else {
      out += {'\\', 'u', '0', '0', kHex[byte >> 4], kHex[byte & 15]};
    }
  }
  out += '"';
}

// Reads the escape whose backslash is just before `at`, and stores at most four bytes. On failure, `at` is at the
// fault. Half a surrogate pair comes out as invalid UTF-8, which conversion then refuses, naming its column.
inline bool readJsonEscape(const char*& at, const char* limit, char*& out) {
  if (const size_t which = kJsonEscapes.find(at < limit ? *at : '\0'); which != kJsonEscapes.npos) {
    at++;
    *out++ = kJsonEscaped[which];
    return true;
  }
  const auto readUnit = [limit](const char*& from, uint32_t& unit) {
    if (from >= limit || *from != 'u') return false;
    const char* const digits = from + 1;
    from = std::from_chars(digits, limit - digits < 4 ? limit : digits + 4, unit, 16).ptr;
    return from - digits == 4;
  };
  uint32_t code = 0, low = 0;
  if (!readUnit(at, code)) return false;
  if (code >> 10 == 0xd800 >> 10 && at < limit && *at == '\\') {
    if (const char* next = at + 1; readUnit(next, low) && low >> 10 == 0xdc00 >> 10) {
      code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
      at = next;
    }
  }
  const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  *out++ = static_cast<char>(trailing == 0 ? code : 0xff80 >> trailing | code >> 6 * trailing);
  for (int i = trailing - 1; i >= 0; i--) *out++ = static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
  return true;
}

}  // namespace bulk
