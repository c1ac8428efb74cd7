#pragma once

#include "krylov/operator.h"

namespace resolvent {

/// Points whose convex hull stands for the numerical range {<x, Ax> : ‖x‖ = 1} of A.
using Range = std::vector<Complex>;

/// From a few applications of A, which approach the range from within, with a margin. It may still
/// be too small. Collective.
template <typename Scalar>
Range estimate_range(Operator<Scalar> &op);

/// A larger range, given a vector that has grown under the polynomials of this one. Throws if the
/// vector shows that A is not dissipative. Collective.
template <typename Scalar>
Range widen_range(Operator<Scalar> &op, Range range, const Vector<Scalar> &grown);

/// Within about a factor of 2, and without a solve, even with the mass matrix. Empty if the
/// operator does not know its size. Collective.
template <typename Scalar>
Range guess_range(Operator<Scalar> &op);

double radius_of(const Range &range);

/// The largest modulus in estimate_range(). Collective.
template <typename Scalar>
double estimate_spectral_radius(Operator<Scalar> &op) {
  return radius_of(estimate_range(op));
}

/// Throws the failure of a series whose terms grow however wide its range is.
[[noreturn]] void fail_as_divergent();

} // namespace resolvent
