#pragma once

#include "integrators/krylov_step.h"

namespace resolvent {

/// The error that a step from `begin` may add.
struct Allowance {
  double tolerance;
  double carried_error;
  /// The largest norm so far. The step's own solution may raise it.
  double reference_norm;
  double begin;
  /// What is left of the tolerance is spread over the time until here.
  double final_end;

  /// For an output inside the step, whose error is not carried on.
  double at_output() const { return std::max(tolerance * reference_norm - carried_error, 0.0); }
  double at_end(double end) const;
};

/// What is known of a step's error if it ends at `end`.
struct Assessment {
  double end = 0;
  double error_at_end = infinity;
  double worst_error = infinity;
  /// The inexactness over what is allowed. Above 1, no dimension is enough.
  double noise_ratio = 0;
  bool acceptable = false;
};

/// Extends the bases of a step, and evaluates its bound as often as that pays. All is collective.
template <typename Scalar>
class StepGrowth {
public:
  /// `norm` measures the solution; it is empty if the reference norm cannot rise.
  StepGrowth(Operator<Scalar> &op, KrylovStep<Scalar> &step, const Allowance &allowance,
             const Times &outputs, std::function<double(double, In<Scalar>)> norm);

  const Allowance &allowance() const { return allowance_; }
  Index dimension() const;
  Index largest_dimension() const;
  /// The largest relative error of a solve.
  double solve_error() const;

  /// Extends the basis with the largest error, within the limits on one basis and on all of them.
  /// Returns false if it cannot. `poll` is called after each solve, and ends a batch by true.
  bool grow(double accuracy, Index limit_of_one, Index limit_of_all,
            const std::function<bool()> &poll);
  void grow_all_to(Index dimension, double accuracy, const std::function<bool()> &poll);

  /// Whether the truncation is small enough, or so close to rounding, that assess() is worth it.
  bool looks_converged() const;
  Assessment assess(double end) const;
  /// The longest shorter step that the bases as they are can take, up to `longest`.
  Assessment longest_step(double longest) const;

private:
  void update(Index part);
  void update_reference_norm();
  Index batch_size(Index part) const;
  double allowed(double time, double end) const;

  Operator<Scalar> &op_;
  KrylovStep<Scalar> &step_;
  Allowance allowance_;
  Times outputs_;
  std::function<double(double, In<Scalar>)> norm_;
  double total_size_;
  /// A few of the outputs and the end, at which the growth is steered.
  Times watched_;
  /// The truncation of each part (column) at each watched time (row).
  Matrix<double> truncation_;
};

} // namespace resolvent
