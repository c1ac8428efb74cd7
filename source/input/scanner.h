#pragma once

#include <cstring>
#include <string>
#include <string_view>

namespace resolvent {

/// Reads words, numbers and raw bytes from a file in memory. Its errors name the file and the line.
class Scanner {
public:
  Scanner(std::string name, std::string_view content) : name_(std::move(name)), content_(content) {}

  /// Skips white space first.
  bool at_end();
  /// Skips white space first; 0 at the end.
  char peek();
  bool at_line_end();
  std::string_view word(const char *expected);
  /// The rest of the current line, which is then left.
  std::string_view line();
  double number(const char *expected);
  long integer(const char *expected);
  /// Moves to just after `marker`, or returns false.
  bool skip_past(std::string_view marker);
  /// Refuses a count that the rest of the file is too short for, before anything is allocated.
  long checked_count(long claimed, const char *items, std::size_t least_bytes_each) const;

  template <typename T>
  T raw(const char *expected) {
    if (content_.size() - position_ < sizeof(T))
      fail_at_end(expected);
    T value;
    std::memcpy(&value, content_.data() + position_, sizeof(T));
    position_ += sizeof(T);
    binary_ = true;
    return value;
  }

  [[noreturn]] void fail(const std::string &problem) const;

private:
  [[noreturn]] void fail_at_end(const char *expected) const;
  [[noreturn]] void fail_to_parse(std::string_view text, const char *expected) const;

  std::string name_;
  std::string_view content_;
  std::size_t position_ = 0;
  bool binary_ = false;
};

} // namespace resolvent
