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
  /// Its default is so far from any real value that leaving it out gets a note.
  bool is_expected = false;
};

struct ResultNames {
  std::string solution;
  std::string velocity;
  std::string imaginary_part;
  /// Of the inflow through a boundary that has a condition, and through one that has only data.
  std::string inflow;
  std::string given_inflow;
};

/// What the program knows of a form before there is a mesh.
struct Physics {
  /// Its values of Problem/Equation, each with its structure in time.
  std::vector<std::pair<std::string, Equation>> equations;
  std::string description;
  std::vector<FormKey> keys;
  ResultNames results;
  std::unique_ptr<Form> (*make_form)(const FormSetting &);
  /// The solution is a displacement, with a direction for each axis of the mesh. Its data are
  /// vectors, its flux is a stress, and the body has rigid motions.
  bool is_solid = false;
  /// What Solver/Norm = auto means.
  Norm usual_norm = Norm::automatic;
};

/// One for each form's file. The first equation of the first is the default.
const std::vector<Physics> &all_physics();

} // namespace resolvent
