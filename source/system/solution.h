#pragma once

#include "space/space.h"

namespace resolvent {

/// The unknowns of the field that is 1 everywhere. Collective.
Vector<double> unit_field(Discretization &space);

/// Where the unknowns hold each value twice, as they do for Hermitian matrices, makes the second
/// copy -i times the first.
void pair_up(const Discretization &space, Components &components);

/// The whole solution at one time. All that it computes is collective.
struct Solution {
  Discretization &space;
  Equation equation;
  Components unknowns;
  /// The prescribed values, extended to all nodes; empty if they are zero.
  Components prescribed;
  /// A constant in u that has no energy. It is left out of that, where it would only cancel.
  double inert = 0;

  NodalFields fields() const;
  /// With the stress of a solid.
  NodalFields results() const;
  /// With a constant added to u.
  Solution raised(double constant) const;
  /// Norm::energy is sqrt(2·energy), and Norm::l2 that of M, for waves of u alone.
  double norm(Norm kind = Norm::automatic) const;
  /// ½ u* K u, plus ½ v* M v for waves.
  double energy() const;
  /// ∫ ρ u, of the real part.
  double integral() const;
  /// ∫ ρ m·u for a nodal field m, or the same of another component than u.
  double moment(const Vector<double> &motion, int component) const;
};

/// Norms of the error of a solution.
struct ErrorNorms {
  double l2 = 0;
  double h1 = 0;
  double energy = 0;
  /// In the norm of Solution::norm().
  double own = 0;
  /// sqrt(∫ ρ e²) of u, over the same of the solution.
  double relative_mass = 0;
};

/// The exact solution of the parameters, if they have one.
class ExactSolution {
public:
  ExactSolution(const std::array<Setting, 2> &parts, const Constants &constants, double time_scale,
                int directions);
  bool is_known() const { return !parts_.empty(); }
  /// Collective.
  ErrorNorms errors(const Solution &solution, double time) const;

private:
  /// For the real and the imaginary part, one for each direction.
  std::vector<std::vector<Expression>> parts_;
  double time_step_;
};

/// The norms of finer - coarser, with one exported field for each component. Collective.
ErrorNorms difference(const Solution &finer, const std::vector<ExportedField> &coarser);

} // namespace resolvent
