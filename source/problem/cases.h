#pragma once

#include "parameters/settings.h"

namespace resolvent {

/// One entry of Study/Cases, or one value of a sweep.
struct Case {
  std::string name;
  /// The names of the constants that it sets.
  std::vector<std::string> constants;
  /// The settings of an ordinary run, with the case's values in Problem/Constants.
  Settings settings;

  std::string folder() const { return "case-" + name; }
};

/// Reads "wind: p=1e3, g=0; snow: p=0" and "k=linear(1, 5, 9)". Cases without a name are numbered.
std::vector<Case> parse_cases(const Settings &settings);

/// Whether a name stands in a text as a whole word.
bool mentions(const std::string &text, const std::string &name);

} // namespace resolvent
