#include "convert/date_text.h"

#include "convert/calendar.h"

namespace bulk {
namespace {

constexpr Fault kShortYear = "has no year of four digits";
constexpr std::string_view kMonths[] = {"january", "february", "march",     "april",   "may",      "june",
                                        "july",    "august",   "september", "october", "november", "december"};

// These two give -1 for text that is not such a part.
int monthOrDay(std::string_view digits) { return digits.size() - 1 < 2 ? static_cast<int>(numberOf(digits)) : -1; }

int readMonth(Scanner& in) { return isLetter(in.peek()) ? monthNamed(in.letters()) : monthOrDay(in.digits()); }

class DateReader {
 public:
  DateReader(Scanner& in, const Spelling& spelling, Fault malformed, Date& date)
      : in_(in), spelling_(spelling), malformed_(malformed), date_(date) {}

  Fault read() {
    if (isLetter(in_.peek())) return readNamedMonthFirst();
    const bool hasSign = !isDigit(in_.peek());
    negative_ = in_.negativeSign();
    const std::string_view first = in_.digits();
    if (first.size() == 8 && !hasSign) return readCompact(first);
    if (first.size() > 2) return readYearFirst(first);
    return hasSign ? malformed_ : readYearLast(monthOrDay(first));
  }

 private:
  // 20240403. Eight digits that end in a year of our times never pass for this, as there is no 19th month.
  Fault readCompact(std::string_view digits) {
    if (digits[0] != '1' && digits[0] != '2') return malformed_;
    return finish(digits.substr(0, 4), monthOrDay(digits.substr(4, 2)), monthOrDay(digits.substr(6)));
  }

  Fault readYearFirst(std::string_view year) {
    // Any other lone number is more likely a count of days.
    if (in_.atEnd()) return year.size() == 4 ? finish(year, 1, 1) : malformed_;
    if (in_.accept("年")) {
      const int month = monthOrDay(in_.digits());
      const int day = in_.accept("月") ? monthOrDay(in_.digits()) : -1;
      return in_.accept("日") ? finish(year, month, day) : malformed_;
    }
    const char separator = in_.peek();
    if (separator != '-' && separator != '/' && separator != '.') return malformed_;
    in_.accept(separator);
    const int month = readMonth(in_);
    if (in_.atEnd() && separator != '.') return finish(year, month, 1);
    return in_.accept(separator) ? finish(year, month, monthOrDay(in_.digits())) : malformed_;
  }

  // April 3, 2024
  Fault readNamedMonthFirst() {
    const int month = monthNamed(in_.letters());
    in_.accept('.');
    in_.skipBlanks();
    const int day = monthOrDay(in_.digits());
    in_.accept(',');
    in_.skipBlanks();
    return finish(in_.digits(), month, day);
  }

  // 3 Apr 2024, 03/04/2024
  Fault readYearLast(int first) {
    const char separator = in_.peek();
    if (separator != '-' && separator != '/' && separator != '.' && separator != ' ') return malformed_;
    in_.accept(separator);
    const bool monthIsNamed = isLetter(in_.peek());
    const int second = readMonth(in_);
    if (first < 0 || second < 0 || !in_.accept(separator)) return malformed_;
    const std::string_view year = in_.digits();
    if (monthIsNamed || first == second) return finish(year, second, first);
    const DateOrder order = spelling_.dateOrder, shown = first > 12 ? DateOrder::DayFirst : DateOrder::MonthFirst;
    const bool showsOrder = first > 12 || second > 12,
               isKnown = order == DateOrder::DayFirst || order == DateOrder::MonthFirst;
    const bool isDayFirst = (showsOrder ? shown : order) == DateOrder::DayFirst;
    if (Fault fault = isDayFirst ? finish(year, second, first) : finish(year, first, second)) return fault;
    if (!showsOrder && (!isKnown || spelling_.doubtsOrder)) {
      return "may have the day or the month first; set dateFormat to \"dd/MM/yyyy\" or \"MM/dd/yyyy\"";
    }
    if (order == DateOrder::Neither) {
      return "is in a column whose first rows show no order of day and month; set dateFormat to \"dd/MM/yyyy\" or "
             "\"MM/dd/yyyy\"";
    }
    return showsOrder && isKnown && order != shown ? kOtherOrder : nullptr;
  }

  Fault finish(std::string_view yearDigits, int month, int day) {
    if (yearDigits.empty() || yearDigits.size() > 6 || month < 0 || day < 0) return malformed_;
    if (yearDigits.size() < 3) return kShortYear;
    const int64_t year = negative_ ? -numberOf(yearDigits) : numberOf(yearDigits);
    if (year < INT16_MIN || year > INT16_MAX) return kYearOutOfRange;
    if (!isDay(year, month, day)) return kNotDay;
    date_ = {static_cast<int16_t>(year), static_cast<uint8_t>(month), static_cast<uint8_t>(day)};
    return nullptr;
  }

  Scanner& in_;
  const Spelling& spelling_;
  const Fault malformed_;
  Date& date_;
  bool negative_ = false;
};

}  // namespace

int monthNamed(std::string_view name) {
  for (int i = 0; i < 12; i++) {
    if (name.size() >= 3 && equalsIgnoringCase(name, kMonths[i].substr(0, name.size()))) return i + 1;
  }
  return -1;
}

Fault readDate(Scanner& in, const Spelling& spelling, Fault malformed, Date& date) {
  return DateReader(in, spelling, malformed, date).read();
}

}  // namespace bulk
