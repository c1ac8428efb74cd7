#pragma once

#include "mesh/coarse_mesh.h"
#include "mesh/geometry.h"
#include "parameters/conditions.h"

#include <algorithm>
#include <memory>

namespace resolvent {

class Form;
struct FormSetting;
struct Model;

/// What a coefficient is to the parts of the program that work without a form: the lattices, the
/// offsets, and the terms that change in time or with the solution.
enum class Role { none, density, diffusion, reaction, velocity };

/// A key of the section Problem that a form reads. Two forms may share a key.
struct FormKey {
  std::string name;
  std::string default_text;
  std::string description;
  std::vector<Condition> conditions = {};
  Role role = Role::none;
  /// A load leaves the matrices as they are.
  bool is_load = false;

  FormKey only_for(std::vector<Condition> all) && {
    conditions = std::move(all);
    return std::move(*this);
  }
  FormKey with_role(Role given) && {
    role = given;
    return std::move(*this);
  }
  FormKey as_load() && {
    is_load = true;
    return std::move(*this);
  }
};

struct ResultNames {
  std::string solution = "u";
  std::string velocity = "v";
  std::string imaginary_part = "u_imag";
  /// These name the inflow through a boundary that has a condition, and through one that has only
  /// data.
  std::string inflow = "flux";
  std::string given_inflow = "flux";
  /// Whether an outer boundary with neither gets a column too.
  bool lists_free_boundaries = true;
};

/// What the program knows of a form before there is a mesh.
struct Physics {
  /// Its values of Problem/Equation, each with its structure in time.
  std::vector<std::pair<std::string, Equation>> equations;
  std::string description;
  std::vector<FormKey> keys;
  std::unique_ptr<Form> (*make_form)(const FormSetting &) = nullptr;

  ResultNames results;
  /// If this is set, the solution and its data have a direction for each axis of the mesh.
  bool is_vector = false;
  /// What Solver/Norm = auto means.
  Norm usual_norm = Norm::automatic;
  std::vector<Geometry> geometries = {Geometry::plane, Geometry::axisymmetric};
  /// If there is a text here, the lattices and matrices are refused with it.
  std::string why_only_elements;
  /// If it is set, this refuses a mesh that the form cannot take, and returns notes on the
  /// settings.
  std::vector<std::string> (*check)(const RunKind &, const Model &, const CoarseMesh &) = nullptr;
  /// If it is set, this explains why there is no steady state while so many rigid motions are free.
  std::string (*explain_free_motions)(Index) = nullptr;

  bool has(Geometry geometry) const {
    return std::find(geometries.begin(), geometries.end(), geometry) != geometries.end();
  }
  /// Returns null if the form has no such key.
  const FormKey *key(const std::string &name) const;
};

/// There is one for each subfolder here. The first equation of the first is the default.
const std::vector<Physics> &all_physics();

} // namespace resolvent
