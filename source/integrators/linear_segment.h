#pragma once

#include "integrators/task.h"

namespace resolvent {

/// The straight line between two states, for methods that know the solution only at their steps.
template <typename Scalar>
class LinearSegment : public Trajectory<Scalar> {
public:
  LinearSegment(double begin, const Vector<Scalar> &first, double end, const Vector<Scalar> &last,
                double error)
      : begin_(begin), end_(end), first_(first), last_(last), error_(error) {}

  double end() const override { return end_; }
  void state(double time, Out<Scalar> y) const override { y = blend(time, first_, last_); }
  Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                          const Times &times) const override {
    const Vector<Scalar> first = functionals(first_);
    const Vector<Scalar> last = functionals(last_);
    Matrix<Scalar> values(first.size(), count(times));
    for (Index j = 0; j < count(times); ++j)
      values.col(j) = blend(times[j], first, last);
    return values;
  }
  double error_at(const Times & /*times*/) const override { return error_; }

private:
  Vector<Scalar> blend(double time, const Vector<Scalar> &first, const Vector<Scalar> &last) const {
    if (time >= end_)
      return last;
    const double position = (time - begin_) / (end_ - begin_);
    return (1 - position) * first + position * last;
  }

  double begin_;
  double end_;
  const Vector<Scalar> &first_;
  const Vector<Scalar> &last_;
  double error_;
};

} // namespace resolvent
