#pragma once

#include "integrators/chebyshev_terms.h"

#include <optional>

namespace resolvent {

/// sum_chebyshev_terms for an undamped wave with a diagonal mass matrix, at the cost of one
/// leapfrog step for every two terms. Nothing for other operators, or if the accuracy leaves no
/// room for the larger rounding. Collective.
std::optional<ChebyshevSum<double>> sum_by_leapfrog_chains(Operator<double> &op, double radius,
                                                           const std::vector<double> &coefficients,
                                                           In<double> y, double accuracy,
                                                           const std::function<void(double)> &poll);

} // namespace resolvent
