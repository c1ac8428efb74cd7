#pragma once

#include "equations/time_structure.h"

#include <memory>

namespace resolvent {

class Form;
struct FormSetting;

/// A key of the section Problem that a form reads.
struct FormKey {
  std::string name;
  std::string default_text;
  std::string description;
  /// Null, or says why the key has no place in an equation, if it has none.
  std::string (*objection)(const TimeStructure &) = nullptr;
  /// Differences and Fourier refuse it.
  bool needs_elements = false;
};

struct ResultNames {
  std::string solution;
  std::string velocity;
  std::string imaginary_part;
};

/// What the program knows of a form before there is a mesh.
struct Physics {
  /// Its values of Problem/Equation, each with its structure in time.
  std::vector<std::pair<std::string, Equation>> equations;
  std::string description;
  std::vector<FormKey> keys;
  ResultNames results;
  std::unique_ptr<Form> (*make_form)(const FormSetting &);
};

/// One for each form's file. The first equation of the first is the default.
const std::vector<Physics> &all_physics();

} // namespace resolvent
