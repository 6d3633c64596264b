#include "text/json_parser.h"

#include "base/bytes.h"
#include "convert/json_string.h"
#include "convert/scanner.h"

namespace bulk {
namespace {

bool isWordByte(char byte) { return isDigit(byte) || isLetter(byte) || byte == '-' || byte == '+' || byte == '.'; }

bool isNumber(std::string_view word) {
  size_t at = word[0] == '-';
  const auto skipDigits = [&] {
    const size_t start = at;
    while (at < word.size() && isDigit(word[at])) at++;
    return at > start;
  };
  const auto skip = [&](char one, char other) {
    return at < word.size() && (word[at] == one || word[at] == other) && ++at;
  };
  if (!skipDigits() || (skip('.', '.') && !skipDigits())) return false;
  if (skip('e', 'E') && (skip('+', '-'), !skipDigits())) return false;
  return at == word.size();
}

// The first quote or backslash at or after `at`, or some place at or past `limit`.
const char* findQuoteOrBackslash(const char* at, const char* limit) {
  constexpr uint64_t kOnes = 0x0101010101010101, kHighs = 0x8080808080808080;
  for (; at < limit; at += 8) {
    const uint64_t quotes = load<uint64_t>(at) ^ kOnes * '"', slashes = load<uint64_t>(at) ^ kOnes * '\\';
    const uint64_t hits = (((quotes - kOnes) & ~quotes) | ((slashes - kOnes) & ~slashes)) & kHighs;
    if (hits != 0) return at + __builtin_ctzll(hits) / 8;
  }
  return at;
}

}  // namespace

JsonParser::JsonParser(const JsonField& fields, const std::vector<int32_t>& exactOnly, const std::vector<Cell>& absent,
                       size_t maxSize)
    : fields_(fields), absent_(absent), maxSize_(maxSize), cells_(absent), matches_(absent.size()) {
  for (const int32_t place : exactOnly) matches_.at(place).takesOtherCase = false;
}

Fault JsonParser::readObject(const char* from, const char* limit) {
  for (size_t place = 0; place < cells_.size(); place++) {
    cells_[place] = absent_[place];
    matches_[place].exactDepth = matches_[place].otherCases = 0;
  }
  if (keys_ != nullptr) keys_->clear();
  at_ = from;
  limit_ = limit;
  unescapedSize_ = 0;
  if (peek() == '{') return readMembers(&fields_, 1, true);
  if (peek() == '/' || peek() == '#') return "not valid JSON: it cannot hold comments";
  return peek() == '`' ? "not valid JSON: remove the code fence" : "a row must be a JSON object, which starts with {";
}

bool JsonParser::hasWantedKey() const {
  return std::any_of(matches_.begin(), matches_.end(), [](Match match) { return match.exactDepth + match.otherCases; });
}

bool JsonParser::noteKeys(uint8_t* seen) const {
  const size_t count = matches_.size();
  bool isClear = true;
  for (size_t place = 0; place < count; place++) {
    const Match match = matches_[place];
    if (match.exactDepth + match.otherCases > 0) seen[place] = true;
    if (match.otherCases == 0) continue;
    seen[(match.exactDepth > 0 ? 2 : 1) * count + place] = true;
    if (match.exactDepth == 0 && match.otherCases > 1) isClear = false;
  }
  return isClear;
}

// The name's own case wins, then a key with dots over a path, and then the later of two keys.
inline void JsonParser::offer(size_t place, const Cell& cell, int depth, bool isExact) {
  Match& match = matches_[place];
  if (isExact) {
    if (match.exactDepth > 0 && depth > match.exactDepth) return;
    match.exactDepth = depth;
    cells_[place] = cell;
  } else if (match.takesOtherCase) {
    match.otherCases += match.otherCases < 2;
    if (match.exactDepth == 0) cells_[place] = cell;
  }
}

char JsonParser::skipBlanks() {
  while (isWhiteSpace(peek())) at_++;
  return peek();
}

Fault JsonParser::readValue(const JsonField* field, int depth, bool isExact) {
  const char first = skipBlanks();
  const char* const start = at_;
  Cell cell;
  if (first == '"') {
    std::string_view text;
    if (Fault fault = readString(text)) return fault;
    cell = Cell::of(CellKind::Text, text);
  } else if (first == '{' || first == '[') {
    if (depth == kMaxDepth) return "the JSON is nested more than 256 deep";
    if (Fault fault = first == '{' ? readMembers(field, depth + 1, isExact) : readElements(depth + 1)) return fault;
    cell = Cell::of(CellKind::Nested, {start, static_cast<size_t>(at_ - start)});
  } else if (Fault fault = readWord(cell)) {
    return fault;
  }
  if (field != nullptr && field->place >= 0) offer(field->place, cell, depth, isExact);
  return nullptr;
}

Fault JsonParser::readMembers(const JsonField* field, int depth, bool isExact) {
  size_t hint = 0;
  for (at_++; skipBlanks() != '}';) {
    std::string_view key;
    if (peek() != '"') return "not valid JSON: a key in double quotes should be here";
    if (Fault fault = readString(key)) return fault;
    if (skipBlanks() != ':') return "not valid JSON: a colon should follow the key";
    at_++;
    if (keys_ != nullptr && depth == 1) keys_->push_back(key);
    const bool mayBeWanted = field != nullptr && field->mayHave(key);
    const JsonField* const exact = mayBeWanted ? field->find(key, hint) : nullptr;
    const JsonField* const member = mayBeWanted && exact == nullptr ? field->findInAnyCase(key) : exact;
    if (Fault fault = readValue(member, depth, isExact && exact != nullptr)) return fault;
    if (skipBlanks() == '}') break;
    if (peek() != ',') return "not valid JSON: a comma or } should follow the value";
    at_++;
  }
  at_++;
  return nullptr;
}

Fault JsonParser::readElements(int depth) {
  for (at_++; skipBlanks() != ']';) {
    if (Fault fault = readValue(nullptr, depth, false)) return fault;
    if (skipBlanks() == ']') break;
    if (peek() != ',') return "not valid JSON: a comma or ] should follow the value";
    at_++;
  }
  at_++;
  return nullptr;
}

Fault JsonParser::readString(std::string_view& text) {
  const char* plain = ++at_;
  char *start = nullptr, *out = nullptr;
  for (;;) {
    at_ = findQuoteOrBackslash(at_, limit_);
    if (at_ >= limit_) {
      at_ = limit_;
      return "not valid JSON: a string is never closed";
    }
    if (*at_ == '"' && start == nullptr) {
      text = {plain, static_cast<size_t>(at_++ - plain)};
      return nullptr;
    }
    if (start == nullptr) {
      // As large as the window, so that earlier cells of the row never move. Only the pages used are ever touched.
      if (!unescaped_) unescaped_.reset(new char[maxSize_]);
      start = out = unescaped_.get() + unescapedSize_;
    }
    out = copyBytes(out, plain, at_ - plain);
    if (*at_++ == '"') break;
    if (!readJsonEscape(at_, limit_, out)) return "not valid JSON: a backslash starts no known escape";
    plain = at_;
  }
  text = {start, static_cast<size_t>(out - start)};
  unescapedSize_ += text.size();
  return nullptr;
}

Fault JsonParser::readWord(Cell& cell) {
  const char* const start = at_;
  while (isWordByte(peek())) at_++;
  const std::string_view word(start, at_ - start);
  if (word.empty()) return "not valid JSON: a value should be here";
  // Python and Jackson write the three words that JSON lacks.
  if (isNumber(word) || word == "NaN" || word == "Infinity" || word == "-Infinity") {
    cell = Cell::of(CellKind::Number, word);
  } else if (word == "true" || word == "false") {
    cell.kind = CellKind::Bool;
    cell.integer = word == "true";
    cell.size = 0;
  } else if (word == "null") {
    cell = Cell::null();
  } else {
    return "not valid JSON: text must be in double quotes";
  }
  return nullptr;
}

}  // namespace bulk
