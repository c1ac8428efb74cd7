#pragma once

#include "integrators/task.h"

namespace resolvent {

/// exp(tA) as a Chebyshev series on the spectrum of a self-adjoint or skew-adjoint A, whose
/// coefficients are Bessel functions. It shares nothing with the Krylov method, and so also serves
/// as its reference.
template <typename Scalar>
class ChebyshevSeries {
public:
  /// Estimates ‖A‖. With an index j > 0, the series is that of φ_j in place of exp. Collective.
  explicit ChebyshevSeries(Operator<Scalar> &op, int phi_index = 0);

  double radius() const { return radius_; }
  /// The number of terms that leaves a relative error below `tolerance`.
  Index terms_for(double time, double tolerance) const;

  struct Sum {
    Vector<Scalar> value;
    /// Bounds the error.
    double error;
  };
  /// The series of exp(time·A) y, cut after `terms`, with mass solves to `accuracy`. `poll` gets
  /// the part that is done. Collective.
  Sum sum(double time, In<Scalar> y, Index terms, double accuracy,
          const std::function<void(double)> &poll = {});
  /// exp(time·A) y within a relative `tolerance`, as far as rounding allows. Collective.
  Sum apply(double time, In<Scalar> y, double tolerance,
            const std::function<void(double)> &poll = {});

private:
  std::vector<double> coefficients(double time) const;

  Operator<Scalar> &op_;
  bool skew_;
  int phi_index_;
  double radius_;
};

/// One series from each output or sample to the next, under an error bound. Collective.
template <typename Scalar>
void integrate_chebyshev(const Task<Scalar> &task, Vector<Scalar> &y, Ledger &ledger,
                         Observer<Scalar> &observer);

} // namespace resolvent
