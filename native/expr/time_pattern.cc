#include "expr/time_pattern.h"

#include <array>

#include "base/failure.h"
#include "convert/format.h"

namespace bulk::expr {
namespace {

constexpr std::string_view kMonths[] = {"January", "February", "March",     "April",   "May",      "June",
                                        "July",    "August",   "September", "October", "November", "December"};
constexpr std::string_view kWeekdays[] = {"Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday"};
constexpr std::string_view kAbbreviations[][3] = {
    {"PST", "PDT", "America/Los_Angeles"}, {"MST", "MDT", "America/Denver"}, {"CST", "CDT", "America/Chicago"},
    {"EST", "EDT", "America/New_York"},    {"CET", "CEST", "Europe/Paris"},  {"JST", "JST", "Asia/Tokyo"}};
constexpr size_t kLongestPattern = 200, kLongestNumber = 18;

std::string_view nameOf(std::string_view name, size_t letters) { return letters < 4 ? name.substr(0, 3) : name; }

bool acceptInAnyCase(Scanner& in, std::string_view text) {
  const std::string_view next = in.rest().substr(0, text.size());
  const auto isSame = [](char a, char b) { return a == b || (isLetter(a) && (a ^ b) == 0x20); };
  if (!std::equal(text.begin(), text.end(), next.begin(), next.end(), isSame)) return false;
  in = Scanner(in.rest().substr(text.size()));
  return true;
}

bool readPair(Scanner& in, bool hasColon, int& number) {
  Scanner ahead = in;
  if ((hasColon && !ahead.accept(':')) || Scanner(ahead).digits().size() < 2 || ahead.peek() > '5') return false;
  number = static_cast<int>(numberOf(ahead.rest().substr(0, 2)));
  in = Scanner(ahead.rest().substr(2));
  return true;
}

// `form` counts as the letter X does: +HHmm, +HHMM, +HH:MM, +HHMMss and +HH:MM:ss, small letters being optional.
std::optional<TimeZone> readOffset(Scanner& in, size_t form) {
  const int sign = in.accept('+') ? 1 : in.accept('-') ? -1 : 0;
  const bool hasColons = form == 3 || form == 5;
  int hours, minutes = 0, seconds = 0;
  if (sign == 0 || !readPair(in, false, hours) || (!readPair(in, hasColons, minutes) && form > 1)) return std::nullopt;
  if (form > 3) readPair(in, hasColons, seconds);
  seconds += hours * 3600 + minutes * 60;
  return seconds <= 18 * 3600 ? std::optional(TimeZone(sign * seconds)) : std::nullopt;
}

std::optional<TimeZone> readZone(Scanner& in, char letter, size_t count) {
  if (letter == 'X' || (letter == 'Z' && count == 5)) return in.accept("z") ? TimeZone() : readOffset(in, count);
  if (letter == 'x' || (letter == 'Z' && count < 4)) return readOffset(in, letter == 'Z' ? 2 : count);
  const std::string_view name = in.takeWhile(
      [](char c) { return isLetter(c) || isDigit(c) || std::string_view("/_+-:").find(c) != std::string_view::npos; });
  if (letter == 'O' || letter == 'Z') return name.substr(0, 3) == "GMT" ? TimeZone::named(name) : std::nullopt;
  // Java takes an abbreviation for one of the regions that use it. Beyond these, which one differs among its versions.
  for (const auto& [winter, summer, region] : kAbbreviations) {
    if (letter == 'z' && (name == winter || name == summer)) return TimeZone::named(region);
  }
  const bool isAbbreviation = name.find_first_of("/+-") == name.npos && name != "UTC" && name != "GMT" && name != "Z";
  return isAbbreviation ? std::nullopt : TimeZone::named(name);
}

std::string_view spellUtc(char letter, size_t count) {
  if (letter == 'X' || (letter == 'Z' && count == 5)) return "Z";
  if (letter == 'x') return count == 1 ? "+00" : count % 2 == 0 ? "+0000" : "+00:00";
  if (letter == 'O' || letter == 'Z') return letter == 'Z' && count < 4 ? "+0000" : "GMT";
  return count == 4 ? "Coordinated Universal Time" : "UTC";
}

}  // namespace

// What has been read, by its letter. A field that is given twice must agree with itself.
struct TimePattern::Fields {
  static constexpr std::string_view kLetters = "yMdDHkKhmsSa";
  std::array<std::optional<int64_t>, kLetters.size()> values;
  TimeZone zone;

  std::optional<int64_t>& operator[](char letter) { return values[kLetters.find(letter)]; }
  bool set(char letter, int64_t value) {
    std::optional<int64_t>& field = (*this)[letter];
    return field ? *field == value : (field = value, true);
  }
};

TimePattern::Part TimePattern::partOf(char letter, size_t count, Use use) {
  constexpr std::string_view kLetters = "yMLdDHkKhmsSaXxZOVzEQq", kLongest = "6442322222291555424422";
  const std::string letters(count, letter);
  const size_t known = kLetters.find(letter);
  const bool isOdd = (letter == 'V' && count == 1) || (letter == 'O' && count != 1 && count != 4);
  if (known == kLetters.npos || count > static_cast<size_t>(kLongest[known] - '0') || isOdd) {
    throw Failure(letters +
                  " is not among the pattern letters, which docs/columns.md lists; put literal text in quotes");
  }
  if (use == Use::Parsing && known >= kLetters.find('E')) throw Failure(letters + " can only be written, not read");
  Part part{letter == 'L' ? 'M' : letter, count};
  if (known > kLetters.find('S') || (part.letter == 'M' && count > 2)) return part;
  part.least = letter == 'S' ? 1 : count;
  part.most = letter == 'D' && count == 2                                     ? 3
              : (count == 1 && letter != 'S') || (letter == 'y' && count > 2) ? kLongestNumber
                                                                              : count;
  return part;
}

TimePattern::TimePattern(std::string_view pattern, Use use) {
  if (pattern.size() > kLongestPattern) throw Failure("the pattern is longer than 200 characters");
  int depth = 0;
  for (Scanner in(pattern); !in.atEnd();) {
    const char c = in.peek();
    if (isLetter(c)) {
      parts_.push_back(partOf(c, in.takeWhile([c](char next) { return next == c; }).size(), use));
    } else if (in.accept('[') || in.accept(']')) {
      if ((depth += c == '[' ? 1 : -1) < 0) throw Failure("the pattern has a ] with no [ before it");
      parts_.push_back({c});
    } else if (in.accept('\'')) {
      std::string text;
      for (;; text += '\'') {
        text += in.takeWhile([](char next) { return next != '\''; });
        if (!in.accept('\'')) throw Failure("a quote in the pattern is never closed");
        if (!in.accept('\'')) break;
      }
      parts_.push_back({0, 0, text.empty() ? "'" : text});
    } else {
      if (c == '#' || c == '{' || c == '}') throw Failure("in a pattern, #, { and } need quotes");
      in.accept(c);
      parts_.push_back({0, 0, {c}});
    }
  }
  for (size_t i = parts_.size(); i-- > 1;) {
    const Part& part = parts_[i];
    if (part.most > 0 && (part.least == part.most || part.letter == 'S'))
      parts_[i - 1].reserved = part.most + part.reserved;
  }
}

bool TimePattern::read(const Part& part, Scanner& in, Fields& fields) {
  if (part.letter == 0) return acceptInAnyCase(in, part.text);
  if (part.letter == 'a') return in.accept("am") ? fields.set('a', 0) : in.accept("pm") && fields.set('a', 1);
  if (part.most == 0 && part.letter == 'M') {
    for (size_t i = 0; i < std::size(kMonths); i++) {
      if (acceptInAnyCase(in, nameOf(kMonths[i], part.count))) return fields.set('M', i + 1);
    }
    return false;
  }
  if (part.most == 0) {
    const auto zone = readZone(in, part.letter, part.count);
    if (zone) fields.zone = *zone;
    return zone.has_value();
  }
  // A year that is wider than its letters has a sign.
  const bool isYear = part.letter == 'y' && part.count != 2, mustSign = isYear && part.count >= 4;
  const bool isNegative = isYear && in.accept('-'), hasPlus = mustSign && !isNegative && in.accept('+');
  const size_t available = Scanner(in).digits().size();
  if (available < part.least) return false;
  const size_t width = std::clamp(available - std::min(available, part.reserved), part.least, part.most);
  if (mustSign && !isNegative && hasPlus != (width > part.least)) return false;
  const std::string_view digits = in.rest().substr(0, width);
  in = Scanner(in.rest().substr(width));
  const int64_t number = part.letter == 'S' ? nanosecondsOf(digits) : numberOf(digits);
  return fields.set(part.letter, isNegative ? -number : number + (part.letter == 'y' && !isYear ? 2000 : 0));
}

// Leaves `at` on the section's end, whether or not the text fits.
bool TimePattern::readSection(size_t& at, Scanner& in, Fields& fields) const {
  bool fits = true;
  for (; at < parts_.size() && parts_[at].letter != ']'; at++) {
    if (parts_[at].letter != '[') {
      fits = fits && read(parts_[at], in, fields);
      continue;
    }
    Scanner ahead = in;
    Fields more = fields;
    if (readSection(++at, ahead, more)) in = ahead, fields = more;
  }
  return fits;
}

Value TimePattern::parse(std::string_view text) const {
  Scanner in(text);
  Fields fields;
  if (size_t at = 0; !readSection(at, in, fields) || !in.atEnd()) return Value::null();
  const auto small = [&](char letter, int otherwise) {
    return static_cast<int>(std::min<int64_t>(fields[letter].value_or(otherwise), 999));
  };
  const auto carry = [&](char from, int hours, char to) {
    return !fields[from] || (*fields[from] >= 1 && *fields[from] <= hours && fields.set(to, *fields[from] % hours));
  };
  if (!carry('k', 24, 'H') || !carry('h', 12, 'K') || small('K', 0) > 11) return Value::null();
  if (fields['H'] && !(fields.set('K', *fields['H'] % 12) && fields.set('a', *fields['H'] / 12))) return Value::null();

  Civil civil{fields['y'].value_or(1970)};
  if (civil.year > 999'999 || civil.year < -999'999) return Value::null();
  if (fields['D']) {
    const Civil day = Civil::ofDays(civil.days() + small('D', 1) - 1);
    if (day.year != civil.year || !fields.set('M', day.month) || !fields.set('d', day.day)) return Value::null();
  }
  civil = {civil.year,
           small('M', 1),
           small('d', 1),
           small('H', small('K', 0) + 12 * small('a', 0)),
           small('m', 0),
           small('s', 0),
           static_cast<int>(fields['S'].value_or(0) / 1000)};
  return timestampOf(civil, fields.zone);
}

void TimePattern::format(int64_t microseconds, std::string& out) const {
  const Civil civil = Civil::ofMicroseconds(microseconds);
  const int64_t days = floorDivide(microseconds, kMicrosecondsPerDay);
  for (const Part& part : parts_) {
    const auto number = [&](int64_t value) { appendPadded(value, part.count, out); };
    switch (part.letter) {
      case 0:
      case '[':
      case ']':
        out += part.text;
        break;
      case 'y':
        if (part.count >= 4 && civil.year > 0 && std::to_string(civil.year).size() > part.count) out += '+';
        number(part.count == 2 ? std::abs(civil.year) % 100 : civil.year);
        break;
      case 'M':
        part.count <= 2 ? number(civil.month) : void(out += nameOf(kMonths[civil.month - 1], part.count));
        break;
      case 'd':
        number(civil.day);
        break;
      case 'D':
        number(days - Civil{civil.year}.days() + 1);
        break;
      case 'H':
      case 'K':
        number(civil.hour % (part.letter == 'H' ? 24 : 12));
        break;
      case 'k':
      case 'h':
        number((civil.hour + 23) % (part.letter == 'k' ? 24 : 12) + 1);
        break;
      case 'm':
        number(civil.minute);
        break;
      case 's':
        number(civil.second);
        break;
      case 'S':
        appendPadded(civil.microsecond * 1000, 9, out);
        out.resize(out.size() - 9 + part.count);
        break;
      case 'a':
        out += civil.hour < 12 ? "AM" : "PM";
        break;
      case 'E':
        out += nameOf(kWeekdays[floorModulo(days, 7)], part.count);
        break;
      case 'Q':
      case 'q':
        number((civil.month + 2) / 3);
        break;
      default:
        out += spellUtc(part.letter, part.count);
    }
  }
}

}  // namespace bulk::expr
