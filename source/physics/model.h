#pragma once

#include "mesh/geometry.h"
#include "mesh/periodicity.h"
#include "physics/field.h"
#include "physics/physics.h"
#include "solvers/sparse_pencil.h"

namespace resolvent {

/// What decides M, K and D, as the user wrote it.
struct Model {
  const Physics *physics = nullptr;
  Equation equation = Equation::wave;
  Geometry geometry = Geometry::plane;
  Constants constants;
  /// The keys of all forms, by their names.
  std::map<std::string, Setting> keys;
  Setting dirichlet_boundaries;
  /// For a vector, the Dirichlet value tells which directions are free.
  Setting dirichlet_value;
  Setting symmetry_boundaries;
  Setting robin_boundaries;
  Setting robin_coefficient;
  Setting absorbing_boundaries;
  Setting periodic_boundaries;
  bool lumped_mass = false;
  SolverChoice solver;
  /// See MatrixUse.
  double negligible_rate = 0;
  /// Time/End. Assembly checks that convection cannot make the norm grow within it.
  double end_time = 0;

  const TimeStructure &structure() const { return structure_of(equation); }
  /// The key that has this role in the form, or the text "0" if none has.
  const Setting &coefficient(Role role) const;
  /// The names of the Components of a state.
  std::vector<std::string> result_names() const;
  /// How many values the solution has at a point.
  int directions(int dimension) const { return physics->is_vector ? dimension : 1; }
};

enum class BoundaryKind { neumann, dirichlet, robin, absorbing, periodic, symmetry };

/// The condition on each boundary region.
class BoundaryConditions {
public:
  BoundaryConditions(const Model &model, const Regions &boundaries,
                     const std::vector<PeriodicPair> &periodic);

  BoundaryKind kind(int region) const { return kinds_[region]; }
  std::vector<bool> regions_of(std::initializer_list<BoundaryKind> kinds) const;
  bool has(BoundaryKind kind) const;
  double robin_coefficient(const Point &point, int region) const {
    return robin_coefficient_.not_negative(point, region);
  }

private:
  std::vector<BoundaryKind> kinds_;
  Field robin_coefficient_;
};

} // namespace resolvent
