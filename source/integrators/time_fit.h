#pragma once

#include "krylov/piecewise_polynomial.h"

#include <functional>

namespace resolvent {

struct TimeFit {
  /// One for each entry of the function, all with the same breakpoints.
  std::vector<PiecewisePolynomial> components;
  double end;
};

/// The accuracy of a fit, relative to the function's largest value.
constexpr double time_fit_accuracy = 1e-11;

/// Fits a function from `begin` towards `end`, and stops just after its first jump or kink, so that
/// the derivatives of the fit are those of the function. What needs pieces below `narrowest` counts
/// as a jump.
TimeFit fit_in_time(const std::function<Vector<double>(double)> &function, double begin, double end,
                    double narrowest);

} // namespace resolvent
