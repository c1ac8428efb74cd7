#pragma once

#include "discretization/field.h"
#include "equations/time_structure.h"
#include "solvers/sparse_pencil.h"

namespace resolvent {

/// What decides M, K and D, as the user wrote it.
struct Model {
  Equation equation = Equation::wave;
  Constants constants;
  Setting density;
  Setting diffusion;
  Setting reaction;
  Setting damping;
  Setting dirichlet_boundaries;
  Setting robin_boundaries;
  Setting robin_coefficient;
  Setting absorbing_boundaries;
  bool lumped_mass = false;
  SolverChoice solver;
  /// See MatrixUse.
  double negligible_rate = 0;

  const TimeStructure &structure() const { return structure_of(equation); }
};

/// The coefficients of ρ u'' + d u' = div(a grad u) - c u. Evaluating one checks its sign.
class Coefficients {
public:
  Coefficients(const Model &model, const Regions &materials);

  double density(const Point &point, int region) const;
  double diffusion(const Point &point, int region) const;
  double reaction(const Point &point, int region) const { return reaction_(point, region); }
  double damping(const Point &point, int region) const;

  const Field &reaction() const { return reaction_; }
  bool has_damping() const { return !damping_.is_zero(); }
  bool are_constant_in(int region) const;
  /// Refuses damping, and a density or diffusion that varies, on behalf of `discretization`.
  void require_uniform(const std::string &discretization) const;

private:
  Field density_;
  Field diffusion_;
  Field reaction_;
  Field damping_;
};

enum class BoundaryKind { neumann, dirichlet, robin, absorbing };

/// The condition on each boundary region.
class BoundaryConditions {
public:
  BoundaryConditions(const Model &model, const Regions &boundaries);

  BoundaryKind kind(int region) const { return kinds_[region]; }
  std::vector<bool> regions_of(BoundaryKind kind) const;
  bool has(BoundaryKind kind) const;
  double robin_coefficient(const Point &point, int region) const;

private:
  std::vector<BoundaryKind> kinds_;
  Field robin_coefficient_;
};

} // namespace resolvent
