#pragma once

#include "krylov/operator.h"

namespace resolvent {

/// ‖A‖ by Lanczos's method, which approaches it from below, with a margin. A must be self-adjoint
/// or skew-adjoint. Collective.
template <typename Scalar>
double estimate_spectral_radius(Operator<Scalar> &op);

} // namespace resolvent
