#pragma once

#include "solvers/pencil.h"

#include <resolvent/equations/equation.h>
#include <resolvent/integrators/options.h>

namespace resolvent {

/// A state as real vectors: u; or u and v; or u and u_imag.
using Components = std::vector<Vector<double>>;

/// What follows from writing an equation as M d^order u/dt^order + factor·K u = f.
struct TimeStructure {
  int order;
  Complex factor;
  Norm own_norm;
  /// What a mode's number is called: its eigenvalue, or for waves the root of that over 2π.
  const char *mode_quantity;

  /// The second component is then u', and there may be damping.
  bool has_velocity() const { return order == 2; }
  /// The second component is then the imaginary part, and K may be indefinite.
  bool is_complex() const { return factor.imag() != 0; }
  /// A K that is not symmetric would make an oscillation grow.
  bool oscillates() const { return has_velocity() || is_complex(); }
  Index components() const { return oscillates() ? 2 : 1; }
  /// The eigenvalue of M⁻¹K whose mode changes appreciably within a duration.
  double eigenvalue_for(double duration) const { return std::pow(duration, -order); }

  /// The components of factor·load as the right-hand side f.
  Components as_forcing(const Vector<double> &load, Complex factor) const;
  /// Applies φ_j(time·A) to the entries k of the components, which are those of a mode of M⁻¹K.
  void advance_mode(double eigenvalue, int j, double time, Index k, Components &y) const;
};

/// What the user of a pencil must have of K.
struct StiffnessNeeds {
  bool symmetry = true;
  /// All of the null space, and not only the constants in it.
  bool null_space = true;
};

const TimeStructure &structure_of(Equation equation);
StiffnessNeeds needs_of(Equation equation);

template <typename Scalar>
Components to_components(Equation equation, const Vector<Scalar> &y) {
  if constexpr (is_complex<Scalar>)
    return {y.real(), y.imag()};
  else if (structure_of(equation).has_velocity())
    return {y.head(y.size() / 2), y.tail(y.size() / 2)};
  else
    return {y};
}

template <typename Scalar>
Vector<Scalar> to_state(const Components &components) {
  const Index size = components.front().size();
  Vector<Scalar> y(is_complex<Scalar> ? size : size * count(components));
  if constexpr (is_complex<Scalar>) {
    y.real() = components[0];
    y.imag() = components[1];
  } else {
    for (Index k = 0; k < count(components); ++k)
      y.segment(k * size, size) = components[k];
  }
  return y;
}

} // namespace resolvent
