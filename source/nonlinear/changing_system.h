#pragma once

#include "equations/time_structure.h"

namespace resolvent {

/// A column for each component, on the unknowns or in the coordinates of a basis.
using State = Matrix<double>;

/// What the changing terms add to M and K near some state. It need not be exact, since a step
/// takes what it misses for a load.
struct Tangent {
  /// Empty if nothing is added. Both are symmetric.
  LinearMap<double> of_mass;
  LinearMap<double> of_stiffness;
  /// How much deeper it may make Pencil::well_depth.
  double depth = 0;
  /// Whether some term pushes the solution further the way that it is disturbed.
  bool amplifies = false;
  /// The sums as stored matrices, for their solvers. Empty, or gives null, if there are none.
  std::function<std::unique_ptr<Pencil>()> make_pencil;
};

/// M u^(order) + D u' + factor·K u = load(t, state, rate), for a pencil that never changes. A load
/// has one column, or its real and imaginary part. All is collective.
struct ChangingSystem {
  Pencil &pencil;
  const TimeStructure &structure;
  /// The rate is that of the state, or empty unless `needs_rate`. The result may be not finite.
  std::function<Matrix<double>(double, const State &, const State &)> load;
  std::function<Tangent(double, const State &)> tangent;
  /// Why a load was not finite, as the end of a sentence, if that is known.
  std::function<std::string()> complaint;
  /// Where a step from a time must end, lest it pass over a pulse or a kink.
  std::function<double(double)> latest_end = {};
  bool needs_rate = false;

  Index load_columns() const { return structure.is_complex() ? 2 : 1; }
  /// What K multiplies in the equation.
  Matrix<double> displaced(const State &state) const {
    return structure.is_complex() ? Matrix<double>(state * Eigen::Matrix2d{{0, 1}, {-1, 0}})
                                  : Matrix<double>(state.leftCols(1));
  }
  /// What M multiplies, of the state's rate.
  Matrix<double> accelerated(const State &rate) const { return rate.rightCols(load_columns()); }
};

} // namespace resolvent
