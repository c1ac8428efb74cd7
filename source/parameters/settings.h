#pragma once

#include "input/input_error.h"

#include <map>
#include <set>

namespace resolvent {

/// The text of every key, before it is parsed.
struct Settings {
  /// They are listed by "Section/Key", and have absolute paths.
  std::map<std::string, Setting> settings;
  /// The keys that were set, even to their defaults.
  std::set<std::string> given;

  const Setting &setting(const std::string &name) const { return settings.at(name); }
  bool is_given(const std::string &name) const { return given.count(name) > 0; }
};

} // namespace resolvent
