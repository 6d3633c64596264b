// JSON's strings, for every reader and writer of them in cells.
#pragma once

#include <charconv>
#include <string>

namespace bulk {

constexpr std::string_view kJsonEscapes = "\"\\nrtbf/", kJsonEscaped = "\"\\\n\r\t\b\f/";

// The bytes whose escape is a letter, and the digits for the other control characters.
struct Quoting {
  std::string_view named, hex;
};

constexpr Quoting kAsJava{kJsonEscaped, "0123456789ABCDEF"}, kAsJavaScript{kJsonEscaped, "0123456789abcdef"};
// JSON reads this too. In nGQL a raw NUL would zero the rest of the string, and an octal escape before a digit is a
// syntax error.
constexpr Quoting kAsNgql{kJsonEscaped.substr(0, 5), kAsJavaScript.hex};

inline void appendJsonString(std::string_view text, std::string& out, const Quoting& quoting = kAsJava) {
  out += '"';
  size_t plainFrom = 0;
  for (size_t i = 0; i < text.size(); i++) {
    const char byte = text[i];
    if (static_cast<uint8_t>(byte) >= ' ' && byte != '"' && byte != '\\') continue;
    out.append(text, plainFrom, i - plainFrom);
    plainFrom = i + 1;
    if (const size_t which = quoting.named.find(byte); which != text.npos) {
      out += {'\\', kJsonEscapes[which]};
    } else {
      out += {'\\', 'u', '0', '0', quoting.hex[byte >> 4], quoting.hex[byte & 15]};
    }
  }
  out.append(text.data() + plainFrom, text.size() - plainFrom) += '"';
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
