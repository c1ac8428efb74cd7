#pragma once

#include "input/input_error.h"

#include <filesystem>

namespace resolvent {

/// One `set` line.
struct Assignment {
  std::string section;
  std::string key;
  std::string value;
  /// "file:line", or "--set".
  std::string place;
  /// What a path in the value is relative to.
  std::filesystem::path folder;
  /// All lines of one reading of one file have the same number here.
  int reading = 0;
};

/// Reads deal.II's .prm syntax: subsection, set, end, include, # comments and \ continuations.
std::vector<Assignment> read_parameter_file(const std::filesystem::path &path);
/// Reads bytes that stand for the file at `path`.
std::vector<Assignment> parse_parameter_file(const std::filesystem::path &path,
                                             std::string_view bytes);
/// Reads 'Section/Key=value'.
Assignment parse_assignment(const std::string &text);
/// Protects a value from being read as a comment or a continuation.
std::string escaped_value(const std::string &value);

} // namespace resolvent
