#pragma once

#include "integrators/chebyshev/chebyshev_terms.h"
#include "integrators/task.h"

#include <optional>

namespace resolvent {

/// The solution during one series whose terms are kept.
template <typename Scalar>
class SeriesStep : public Trajectory<Scalar> {
public:
  struct Part {
    const ChebyshevTerms<Scalar> *terms;
    /// Of a load, over the step scaled to [0, 1]. Nothing for the terms of the state.
    std::optional<PiecewisePolynomial> amplitude;
  };

  SeriesStep(const Ellipse &ellipse, double begin, double end)
      : ellipse_(ellipse), begin_(begin), end_(end) {}

  double end() const override { return end_; }
  void state(double time, Out<Scalar> y) const override;
  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                          const Times &times) const override;
  double error_at(const Times & /*times*/) const override { return error; }

  std::vector<Part> parts;
  /// The null part of the first state, which the terms leave out. Empty if there is none.
  Vector<Scalar> constant;
  /// The state at the end.
  Vector<Scalar> last;
  /// Bounds the error in the operator's norm at all times of the step.
  double error = 0;

private:
  Matrix<Scalar> coefficients(const Part &part, const Times &times) const;
  void fill(const Times &times, Eigen::Ref<Matrix<Scalar>> states) const;

  Ellipse ellipse_;
  double begin_;
  double end_;
};

} // namespace resolvent
