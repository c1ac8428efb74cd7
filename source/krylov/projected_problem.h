#pragma once

#include "krylov/basis.h"
#include "krylov/projected_solution.h"
#include "krylov/response_samples.h"
#include "krylov/schur_form.h"

namespace resolvent {

/// The approximation V f_t(L) e₁ to f_t(Z) v₁ and its error bound, where the eigenvectors of L are
/// too close to dependent for a SplitBound. With the defect E and the divided difference
/// g(z) = (z - L)⁻¹ (f_t(z) - f_t(L)) e₁, the error is the value at z = Z of
///
///     (1 - z) (V₊ E + F (I - L)) g(z).
///
/// Only small matrices enter, so nothing here communicates.
template <typename Scalar>
class ProjectedProblem {
public:
  /// For times from `earliest` to the sampler's horizon, in units of |h|. Keeps a reference to the
  /// sampler. Throws if the norm would grow.
  ProjectedProblem(const Basis<Scalar> &basis, const ResponseSampler &sampler, double earliest);

  const ProjectedSolution<Scalar> &solution() const { return solution_; }

  /// The part of the bound that a larger basis reduces: that of the rank-one part of E.
  Vector<double> truncation(const Times &times) const;
  /// The rest: inexact solves and rounding. It costs n times as much for each time.
  Vector<double> inexactness(const Times &times) const;

private:
  double supremum(const ResponseSamples &samples, In<Complex> of_start, In<Complex> of_state) const;

  const ResponseSampler &sampler_;
  SchurForm form_;
  ProjectedSolution<Scalar> solution_;
  Contour contour_;
  /// |1 - z| at each point, or 1 in a polynomial space, with a margin for the sampling.
  Vector<double> weights_;
  /// b* (z - T)⁻¹ at each point, where E Q = a b* + rest.
  Matrix<Complex> leading_rows_;
  /// Defect::minor
  Matrix<Complex> minor_rows_;
};

} // namespace resolvent
