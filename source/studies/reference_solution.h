#pragma once

#include "system/solution.h"

namespace resolvent {

/// φ_j(time·A) y close to rounding, for a study to measure errors against. It comes from the
/// system's transform if it has one, and else from a Chebyshev series. Only a damped
/// problem, which has neither, is left to the resolvent method under its error bound. Collective.
template <typename Scalar>
Vector<Scalar> reference_solution(System &system, int j, double time, const Vector<Scalar> &y,
                                  double memory_limit);

} // namespace resolvent
