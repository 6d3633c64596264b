#include "expr/json_walker.h"

namespace bulk::expr {
namespace {

bool isNumber(std::string_view word) {
  Scanner in(word);
  in.accept('-');
  const std::string_view whole = in.digits();
  if (whole.empty() || (whole.size() > 1 && whole[0] == '0') || (in.accept('.') && in.digits().empty())) return false;
  return !(in.accept("e") && (in.accept('+') || in.accept('-'), in.digits().empty())) && in.atEnd();
}

}  // namespace

char JsonWalker::peek() {
  while (at_ < text_.size() && isBlank(text_[at_])) at_++;
  return isSound_ && at_ < text_.size() ? text_[at_] : '\0';
}

std::string_view JsonWalker::skip() {
  const char first = peek();
  const size_t start = at_;
  if (first == '[') {
    items([&] { skip(); });
  } else if (first == '{') {
    members([&](std::string_view) { skip(); });
  } else if (std::string scratch; isAtString()) {
    string(scratch);
  } else {
    const std::string_view word = Scanner(text_.substr(at_)).takeWhile([](char c) {
      return isDigit(c) || isLetter(c) || c == '-' || c == '+' || c == '.';
    });
    at_ += word.size();
    // Parquet's doubles and Python write the last three, which JSON lacks.
    isSound_ &= isNumber(word) || word == "true" || word == "false" || word == "null" || word == "NaN" ||
                word == "Infinity" || word == "-Infinity";
  }
  return text_.substr(start, at_ - start);
}

std::string_view JsonWalker::string(std::string& scratch) {
  if (!(isSound_ = isAtString())) return {};
  const char quote = text_[at_++];
  scratch.clear();
  while (isSound_) {
    const std::string_view plain =
        Scanner(text_.substr(at_)).takeWhile([quote](char c) { return c != quote && c != '\\'; });
    at_ += plain.size();
    if (at_ < text_.size() && text_[at_] == quote) {
      at_++;
      return scratch.empty() ? plain : scratch += plain;
    }
    isSound_ = at_ + 1 < text_.size() && readEscape(scratch += plain);
  }
  return {};
}

bool JsonWalker::readEscape(std::string& out) {
  const char* at = &text_[at_ + 1];
  char meaning[4], *end = meaning;
  if (*at == '\'') {
    *end++ = *at++;
  } else if (!readJsonEscape(at, text_.data() + text_.size(), end)) {
    return false;
  }
  at_ = at - text_.data();
  out.append(meaning, end);
  return true;
}

}  // namespace bulk::expr
