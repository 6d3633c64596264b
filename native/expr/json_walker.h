#pragma once

#include <string>

#include "convert/json_string.h"
#include "convert/scanner.h"

namespace bulk::expr {

// Steps through JSON without building anything. As Spark does, it takes single quotes too. After a fault it finds no
// more.
class JsonWalker {
 public:
  explicit JsonWalker(std::string_view text) : text_(text) {}

  bool isSound() const { return isSound_; }
  // The first byte of the next value.
  char peek();
  bool isAtString() { return peek() == '"' || peek() == '\''; }

  // Each takes the next value whole. `visit` must take one value each time.
  std::string_view skip();
  std::string_view string(std::string& scratch);
  template <typename Visit>
  void items(Visit&& visit) {
    between('[', ']', visit);
  }
  template <typename Visit>
  void members(Visit&& visit) {
    std::string scratch;
    between('{', '}', [&] {
      const std::string_view name = string(scratch);
      if (expect(':')) visit(name);
    });
  }

 private:
  static constexpr int kMaxDepth = 256;

  bool accept(char wanted) { return peek() == wanted && ++at_; }
  bool expect(char wanted) { return isSound_ = accept(wanted); }
  bool readEscape(std::string& out);

  template <typename Visit>
  void between(char opening, char closing, Visit&& visit) {
    isSound_ &= ++depth_ <= kMaxDepth;
    if (expect(opening) && !accept(closing)) {
      do visit();
      while (accept(','));
      expect(closing);
    }
    depth_--;
  }

  const std::string_view text_;
  size_t at_ = 0;
  int depth_ = 0;
  bool isSound_ = true;
};

}  // namespace bulk::expr
