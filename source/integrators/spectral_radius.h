#pragma once

#include "krylov/operator.h"

namespace resolvent {

/// A seeded vector with all frequencies in it.
template <typename Scalar>
Vector<Scalar> rough_vector(const Operator<Scalar> &op);

/// ‖A‖ by Lanczos's method, which approaches it from below, with a margin. A must be self-adjoint
/// or skew-adjoint. Collective.
template <typename Scalar>
double estimate_spectral_radius(Operator<Scalar> &op);

} // namespace resolvent
