#pragma once

#include "equations/propagation.h"

namespace resolvent::python {

/// A load with its signal. That is the function, which is sampled at least between all the times;
/// or else straight lines through the values at the times, which span the run.
template <typename Scalar>
struct SignalledLoad {
  /// Times the weight of the inner product, as a right-hand side of the equation is.
  Vector<Scalar> load;
  std::function<double(double)> function;
  Times times;
  std::vector<double> values;
};

/// From `begin`, as far towards `end` as a moderate number of polynomials reaches.
template <typename Scalar>
Drive<Scalar> drive_from(const std::vector<SignalledLoad<Scalar>> &loads, double begin, double end,
                         double tolerance);

} // namespace resolvent::python
