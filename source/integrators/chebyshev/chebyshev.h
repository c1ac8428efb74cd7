#pragma once

#include "integrators/chebyshev/chebyshev_cost.h"

namespace resolvent {

/// Advances any linear problem by Chebyshev series, under an error bound. Collective.
template <typename Scalar>
void integrate_chebyshev(const Task<Scalar> &task, Vector<Scalar> &y, RunProgress &progress,
                         Observer<Scalar> &observer);
/// The same with a numerical range that is estimated if it is empty, and widened if it proves too
/// small. A caller with many short tasks on one operator saves the estimates by keeping it.
template <typename Scalar>
void integrate_chebyshev(const Task<Scalar> &task, Range &range, Vector<Scalar> &y,
                         RunProgress &progress, Observer<Scalar> &observer);

/// exp(tA) as a single series on the spectrum of a self-adjoint or skew-adjoint A, for studies. It
/// shares nothing with the Krylov method, and so also serves as its reference.
template <typename Scalar>
class ChebyshevSeries {
public:
  /// Estimates ‖A‖. With an index j > 0, the series is that of φ_j in place of exp. Collective.
  explicit ChebyshevSeries(Operator<Scalar> &op, int phi_index = 0);

  /// The number of terms that leaves a relative error below `tolerance`.
  Index terms_for(double time, double tolerance) const;

  struct Sum {
    Vector<Scalar> value;
    /// Bounds the error.
    double error;
  };
  /// The series of exp(time·A) y, cut after `terms`, with mass solves to `accuracy`. Collective.
  Sum sum(double time, In<Scalar> y, Index terms, double accuracy);

private:
  Ellipse ellipse(double time) const;

  Operator<Scalar> &op_;
  int phi_index_;
  Range range_;
};

/// Each widening of a range starts from what has grown, so that few are ever needed.
constexpr int most_widenings = 12;

} // namespace resolvent
