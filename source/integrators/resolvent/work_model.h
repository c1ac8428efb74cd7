#pragma once

#include "integrators/resolvent/shift.h"
#include "integrators/task.h"

namespace resolvent {

/// What a Krylov basis costs over all ranks, in the units of Costs.
class WorkModel {
public:
  /// Collective.
  template <typename Scalar>
  WorkModel(const Operator<Scalar> &op, bool polynomial, bool on_profiles);

  double setup() const { return setup_; }
  /// The dimension at which a basis fills the space.
  double space_dimension() const { return space_dimension_; }
  /// The dimension beyond which one projection would keep a run silent for too long.
  Index largest_dimension() const { return largest_dimension_; }
  /// One more vector for a basis of dimension n.
  double extension(double n) const { return solve_ + sweep_ * n; }
  /// Solving the projected problem, and evaluating its bound.
  double projection(double n) const { return (cubic_ * n + quadratic_) * n * n + fixed_; }
  /// All the way to dimension n.
  double basis(double n) const;
  /// So many solves in steps of longest_basis dimensions.
  double steps(double solves) const;

private:
  double setup_;
  double space_dimension_;
  Index largest_dimension_;
  double solve_;
  double sweep_;
  double cubic_;
  double quadratic_;
  double fixed_;
};

/// The dimension at which a bound will reach its goal, by how it has fallen so far.
class Convergence {
public:
  /// The bound and the goal are relative to the solution's norm.
  void note(double dimension, double bound, double goal);
  /// Infinite while the bound says nothing or does not fall.
  double dimension_needed() const;

private:
  struct Point {
    double dimension;
    /// The least so far.
    double bound;
  };
  std::vector<Point> history_;
  double goal_ = 0;
};

/// The highest of those of the signals.
template <typename Scalar>
double typical_frequency(const Forcing<Scalar> &forcing, double begin, double end) {
  double highest = 0;
  for (const ForcingTerm<Scalar> &term : forcing)
    if (term.amplitude.pieces().size() > 1)
      highest = std::max(highest, typical_frequency(term.amplitude, begin, end));
  return highest;
}

/// The settings that would save most of the `work`, judged by the bands that they leave.
/// `of_displacement` is empty unless a wave is measured by its energy.
std::vector<Remedy> find_remedies(const WorkModel &model, const ShiftGoal &goal, double tolerance,
                                  const FrequencyEdge &edge, const FrequencyEdge &of_displacement,
                                  double work);

} // namespace resolvent
