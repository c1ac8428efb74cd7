#include "expressions/timestamp.h"

#include <ctime>

namespace resolvent {
namespace {

class Cursor {
public:
  explicit Cursor(std::string_view text) : text_(text) {}

  bool at_end() const { return text_.empty(); }
  bool take(std::string_view word) {
    const bool found = text_.substr(0, word.size()) == word;
    text_.remove_prefix(found ? word.size() : 0);
    return found;
  }
  /// Reads a number of up to so many digits, or returns -1 if there is none.
  int number(int digits) {
    int value = -1;
    for (; digits > 0 && !at_end() && text_.front() >= '0' && text_.front() <= '9'; --digits) {
      value = 10 * (value < 0 ? 0 : value) + (text_.front() - '0');
      text_.remove_prefix(1);
    }
    return value;
  }

private:
  std::string_view text_;
};

bool read_date(Cursor &given, Timestamp &stamp) {
  for (const std::string_view separator : {"-", "/", "."}) {
    Cursor in = given;
    const int first = in.number(4);
    const int month = in.take(separator) ? in.number(2) : -1;
    const int last = in.take(separator) ? in.number(4) : -1;
    const bool day_first = separator == "." && last > 999;
    std::tm date{};
    date.tm_year = (day_first ? last : first) - 1900;
    date.tm_mon = month - 1;
    date.tm_mday = day_first ? first : last;
    if (date.tm_year < -900 || month < 1 || month > 12 || date.tm_mday < 1 || date.tm_mday > 31)
      continue;
    stamp.seconds = static_cast<double>(timegm(&date));
    given = in;
    return true;
  }
  return false;
}

bool read_clock(Cursor &in, Timestamp &stamp) {
  int hours = in.number(3);
  const int minutes = in.take(":") ? in.number(2) : -1;
  const int seconds = in.take(":") ? in.number(2) : 0;
  if (in.take(".") || in.take(",")) {
    double unit = 1;
    for (int digit = 0; (digit = in.number(1)) >= 0;)
      stamp.fraction += digit * (unit /= 10);
  }
  if (hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60)
    return false;
  in.take(" ");
  if (const bool afternoon = in.take("PM"); afternoon || in.take("AM"))
    hours = hours % 12 + (afternoon ? 12 : 0);
  stamp.seconds += 3600 * hours + 60 * minutes + seconds;
  if (const bool ahead = in.take("+"); ahead || in.take("-")) {
    const int zone = in.number(2);
    in.take(":");
    const int part = in.at_end() ? 0 : in.number(2);
    stamp.seconds += (ahead ? -1 : 1) * (3600 * zone + 60 * part);
    return zone >= 0 && part >= 0;
  }
  if (!in.take("Z"))
    in.take("UTC");
  return true;
}

} // namespace

std::optional<Timestamp> to_timestamp(std::string_view text) {
  Cursor in(text);
  Timestamp stamp;
  stamp.has_date = read_date(in, stamp);
  if (stamp.has_date && in.at_end())
    return stamp;
  if (stamp.has_date && !in.take("T") && !in.take(" "))
    return std::nullopt;
  stamp.has_clock = read_clock(in, stamp);
  return stamp.has_clock && in.at_end() ? std::optional(stamp) : std::nullopt;
}

} // namespace resolvent
