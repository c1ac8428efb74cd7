#pragma once

#include "equations/harmonic_basis.h"

namespace resolvent {

/// How far the eigenvalues of T = a + b S⁻¹M are from zero, also those that a load hardly excites.
///
/// Lanczos's method solves with T for a random load, and leaves the residual p(T) times it, where
/// the polynomial p has p(0) = 1 and the Ritz values for roots. Once that residual is less than the
/// part of any mode near zero can be, p is small at all eigenvalues there. So they are no nearer to
/// zero than p takes to fall. That fails only if the load is nearly orthogonal to a mode, which has
/// the probability 1e-6.
class SpectrumSurvey {
public:
  /// Collective.
  explicit SpectrumSurvey(const ShiftedStiffness &system);

  /// A lower limit of that distance, of at most 1/2. The real part of a is 1. It is 0 if the survey
  /// would need more than so many vectors. Collective.
  double distance(Complex a, Complex b, Index most_vectors);

private:
  const ShiftedStiffness &system_;
  HarmonicBasis basis_;
  /// Those of S⁻¹M.
  Vector<double> ritz_values_;
};

} // namespace resolvent
