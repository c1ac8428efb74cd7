#include "input/scanner.h"

#include "input/input_error.h"
#include "input/text.h"

#include <algorithm>

namespace resolvent {
namespace {

bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

} // namespace

bool Scanner::at_end() {
  while (position_ < content_.size() && is_blank(content_[position_]))
    ++position_;
  return position_ == content_.size();
}

char Scanner::peek() {
  return at_end() ? '\0' : content_[position_];
}

bool Scanner::at_line_end() {
  while (position_ < content_.size() && content_[position_] != '\n' &&
         is_blank(content_[position_]))
    ++position_;
  return position_ == content_.size() || content_[position_] == '\n';
}

std::string_view Scanner::word(const char *expected) {
  if (at_end())
    fail_at_end(expected);
  const std::size_t begin = position_;
  while (position_ < content_.size() && !is_blank(content_[position_]))
    ++position_;
  return content_.substr(begin, position_ - begin);
}

std::string_view Scanner::line() {
  const std::size_t begin = position_;
  const std::size_t end = std::min(content_.find('\n', begin), content_.size());
  position_ = std::min(end + 1, content_.size());
  return content_.substr(begin, end - begin);
}

double Scanner::number(const char *expected) {
  const std::string_view text = word(expected);
  const std::optional<double> value = to_data_number(text);
  if (!value)
    fail_to_parse(text, expected);
  return *value;
}

long Scanner::integer(const char *expected) {
  const std::string_view text = word(expected);
  const std::optional<long> value = to_integer(text);
  if (!value)
    fail_to_parse(text, expected);
  return *value;
}

bool Scanner::skip_past(std::string_view marker) {
  const std::size_t found = content_.find(marker, position_);
  if (found != std::string_view::npos)
    position_ = found + marker.size();
  return found != std::string_view::npos;
}

long Scanner::checked_count(long claimed, const char *items, std::size_t least_bytes_each) const {
  if (claimed < 0 ||
      static_cast<std::size_t>(claimed) > (content_.size() - position_) / least_bytes_each)
    fail("the header claims " + std::to_string(claimed) + " " + items +
         ", which the rest of the file cannot hold; the file is damaged or cut off");
  return claimed;
}

void Scanner::fail(const std::string &problem) const {
  const auto lines = std::count(content_.begin(), content_.begin() + position_, '\n');
  throw InputError(
      name_ + (binary_ ? ": byte " + std::to_string(position_) : ":" + std::to_string(lines + 1)) +
      ": " + problem);
}

void Scanner::fail_at_end(const char *expected) const {
  fail(std::string("the file ends where ") + expected + " should follow; it has been cut off");
}

void Scanner::fail_to_parse(std::string_view text, const char *expected) const {
  const bool comma = text.find(',') != std::string_view::npos;
  fail(std::string("expected ") + expected + ", found " + in_quotes(text) +
       (comma ? "; numbers take a decimal point, not a decimal comma, and spaces between them"
              : "; the file is damaged, so export it again"));
}

} // namespace resolvent
