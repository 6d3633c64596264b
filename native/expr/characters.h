// Spark counts text in code points. In the filter text may be any bytes, and none of these then reads past its end.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace bulk::expr {

inline bool continuesCharacter(char byte) { return (byte & 0xc0) == 0x80; }

inline size_t characterEnd(std::string_view text, size_t at) {
  for (at++; at < text.size() && continuesCharacter(text[at]);) at++;
  return at;
}

inline size_t characterStart(std::string_view text, size_t end) {
  for (end--; end > 0 && continuesCharacter(text[end]);) end--;
  return end;
}

inline std::string_view characterAt(std::string_view text, size_t at) {
  return text.substr(at, characterEnd(text, at) - at);
}

inline int64_t countCharacters(std::string_view text) {
  int64_t count = 0;
  for (const char byte : text) count += !continuesCharacter(byte);
  return count;
}

inline std::string_view firstCharacters(std::string_view text, int64_t count) {
  size_t end = 0;
  for (; count > 0 && end < text.size(); count--) end = characterEnd(text, end);
  return text.substr(0, end);
}

}  // namespace bulk::expr
