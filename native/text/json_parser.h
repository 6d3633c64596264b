#pragma once

#include <memory>
#include <vector>

#include "convert/value.h"
#include "text/json_fields.h"
#include "text/text_window.h"

namespace bulk {

constexpr Fault kTextFollows = "not valid JSON: text follows the object";

// Reads one JSON object after another, and picks the wanted cells out of each. Numbers keep their spelling.
class JsonParser {
 public:
  static constexpr int kMaxDepth = 256;

  // `absent` has each wanted cell's value in an object without its key. No object is longer than `maxSize`.
  JsonParser(const JsonField& fields, const std::vector<int32_t>& exactOnly, const std::vector<Cell>& absent,
             size_t maxSize);

  // Reads the object at `from`, looking no further than `limit`. On a fault, `position` is where it was met.
  Fault readObject(const char* from, const char* limit);
  const char* position() const { return at_; }

  // From now on, `keys` holds the last object's own keys.
  void listKeysIn(std::vector<std::string_view>* keys) { keys_ = keys; }

  // These tell of the last object.
  const Cell* cells() const { return cells_.data(); }
  bool hasWantedKey() const;
  bool hasExactKey(size_t place) const { return matches_[place].exactDepth > 0; }
  // Sets the flags that `readJson` describes. False if two keys have the same claim to a cell.
  bool noteKeys(uint8_t* seen) const;

 private:
  // How an object's keys matched one wanted name.
  struct Match {
    uint16_t exactDepth = 0;  // Of the least nested key in the name's own case, if there was one.
    uint8_t otherCases = 0;   // None, one or more.
    bool takesOtherCase = true;
  };

  char peek() const { return at_ < limit_ ? *at_ : '\0'; }
  char skipBlanks();
  Fault readValue(const JsonField* field, int depth, bool isExact);
  Fault readMembers(const JsonField* field, int depth, bool isExact);
  Fault readElements(int depth);
  Fault readString(std::string_view& text);
  Fault readWord(Cell& cell);
  void offer(size_t place, const Cell& cell, int depth, bool isExact);

  const JsonField& fields_;
  const std::vector<Cell>& absent_;
  const size_t maxSize_;
  std::vector<Cell> cells_;
  std::vector<Match> matches_;
  std::vector<std::string_view>* keys_ = nullptr;
  const char* at_ = nullptr;
  const char* limit_ = nullptr;
  std::unique_ptr<char[]> unescaped_;
  size_t unescapedSize_ = 0;
};

}  // namespace bulk
