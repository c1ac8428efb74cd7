#pragma once

#include "krylov/operator.h"

namespace resolvent {

template <typename Scalar>
struct ChebyshevSum {
  Vector<Scalar> value;
  /// One of the last polynomials applied to y, which shows whether the radius was large enough.
  Vector<Scalar> last_term;
  /// The root of the sum of the squared errors in the applications of A.
  double defects = 0;
};

/// Σ c_k t_k, where t_k is T_k(I + 2A/ρ) y for a self-adjoint A, and i^k T_k(A/(iρ)) y, which is
/// real if A is, for a skew one. Mass solves are to `accuracy`, and `poll` gets the part that is
/// done. Collective.
template <typename Scalar>
ChebyshevSum<Scalar> sum_chebyshev_terms(Operator<Scalar> &op, double radius,
                                         const std::vector<double> &coefficients, In<Scalar> y,
                                         double accuracy, const std::function<void(double)> &poll);

} // namespace resolvent
