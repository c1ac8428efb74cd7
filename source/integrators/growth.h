#pragma once

#include "integrators/task.h"

namespace resolvent {

/// Turns y' = A y + b(t) into w' = (A - rate) w + b(t)/gain(t), which is dissipative if the rate is
/// the logarithmic norm of A. Since y = gain(t)·w and no gain is above 1, the bound of w holds for
/// y.
class Growth {
public:
  Growth() = default;
  /// For a run from 0 to `end`. Throws if the gains would leave the range of numbers.
  Growth(double rate, double end);

  double rate() const { return rate_; }
  double gain(double time) const { return std::exp(rate_ * (time - end_)); }
  /// amplitude/gain from `begin` to `end`, to rounding.
  PiecewisePolynomial divided(const PiecewisePolynomial &amplitude, double begin, double end) const;
  /// Adds the growth to the message as a reason, if it may be one.
  Failure explained(const Failure &failure) const;

private:
  double rate_ = 0;
  double end_ = 0;
};

/// Shows y to an observer, where the integrator has w.
template <typename Scalar>
class GrownObserver : public Observer<Scalar> {
public:
  GrownObserver(Observer<Scalar> &outer, const Growth &growth) : outer_(outer), growth_(growth) {}

  Request poll(double time) override { return outer_.poll(time); }
  void step_done(const Trajectory<Scalar> &step, const RunProgress &progress) override {
    outer_.step_done(Grown(step, growth_), progress);
  }

private:
  class Grown : public Trajectory<Scalar> {
  public:
    Grown(const Trajectory<Scalar> &step, const Growth &growth) : step_(step), growth_(growth) {}

    double end() const override { return step_.end(); }
    double error_at(const Times &times) const override { return step_.error_at(times); }
    void state(double time, Out<Scalar> y) const override {
      step_.state(time, y);
      y *= growth_.gain(time);
    }
    Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                            const Times &times) const override {
      Matrix<Scalar> values = step_.evaluate(functionals, times);
      for (Index j = 0; j < count(times); ++j)
        values.col(j) *= growth_.gain(times[j]);
      return values;
    }

  private:
    const Trajectory<Scalar> &step_;
    const Growth &growth_;
  };

  Observer<Scalar> &outer_;
  const Growth &growth_;
};

} // namespace resolvent
