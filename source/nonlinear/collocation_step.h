#pragma once

#include "nonlinear/projected_flow.h"
#include "nonlinear/radau_nodes.h"
#include "nonlinear/stepper.h"

#include <optional>

namespace resolvent {

/// A basis may fill a space of so many unknowns.
constexpr Index small_space = 640;

/// One step of exponential collocation. The frozen operator is followed exactly, in a basis, and
/// the remainder is a polynomial through Radau's five nodes. Its values there and the basis are
/// improved in turns. See docs/method.md. All but the accessors is collective.
class CollocationStep {
public:
  /// `guess` has the remainder at the nodes, side by side. `flow` is that of the basis, or null.
  CollocationStep(FrozenOperator &op, LastingBasis &basis, const StepperSetting &setting,
                  double begin, double end, State start, Matrix<double> guess,
                  std::shared_ptr<const ProjectedFlow> flow);

  /// Evaluates the remainder anew, and returns whether all is finite.
  bool iterate();
  /// Adds resolvents of the residual until they are as small as wanted, or the basis is full.
  void enrich(double wanted, Index most_rounds = std::numeric_limits<Index>::max());

  /// How far the nodes have moved from where the remainder was evaluated.
  double change() const { return distance_from(evaluated_states_); }
  /// Whether the last enrich() has reached its level.
  bool is_resolved() const { return is_resolved_; }
  Index solves() const { return solves_; }
  /// Their part of what a basis may have.
  double fullness() const {
    return static_cast<double>(solves_) / static_cast<double>(most_vectors_);
  }
  /// What the polynomial's highest term amounts to.
  double error_in_time() const;
  /// What the remainder may have done unseen, before the first node. It takes an evaluation.
  double error_at_start() const;
  double largest_norm() const;
  double band(double negligible) const { return flow_->band(rates_.back(), negligible); }
  const std::shared_ptr<const ProjectedFlow> &flow() const { return flow_; }
  /// For Schrödinger's equation. Scales the step so that its norm changes by the nodes' quadrature
  /// of what the remainder adds to it, which is nothing for a real potential of any kind.
  void balance_norm();
  State state(double time) const;
  /// Without as much of an oscillation's tail as the level allows. Else each step's errors would
  /// stay in it, and later steps would have to follow them.
  State end_state(double level) const;
  /// These are the states at the collocation nodes.
  const std::vector<State> &states() const { return states_; }
  /// The guess for a next step of this length.
  Matrix<double> extrapolated(double length) const {
    return radau::extrapolated(loads_, length / length_);
  }

private:
  void project_flow();
  void solve();
  Matrix<double> residuals() const;
  double distance_from(const std::vector<State> &earlier) const;
  double level_of_fixed_step() const;
  double error_of(In<double> residual, In<double> resolved) const;

  FrozenOperator &op_;
  const ChangingSystem &system_;
  LastingBasis &basis_;
  const StepperSetting &setting_;
  double begin_;
  double end_;
  double length_;
  Index most_vectors_;
  State start_;
  Matrix<double> loads_;
  Matrix<double> projected_loads_;
  std::shared_ptr<const ProjectedFlow> flow_;
  /// The projected load's coefficients of the powers of the time.
  std::vector<Matrix<double>> polynomial_;
  std::optional<ProjectedMotion> motion_;
  std::vector<State> states_;
  std::vector<State> rates_;
  /// There are none while the remainder is a guess.
  std::vector<State> evaluated_states_;
  bool is_resolved_ = false;
  /// The state at the end is scaled by this.
  double scaling_ = 1;
  Index solves_ = 0;
};

/// The part of a run's accuracy that a step may use for errors that add up.
double share_of_step(double length, const StepperSetting &setting, const TimeStructure &structure);

/// Coordinates with zeros for the vectors that a basis has gained since.
Matrix<double> padded(Matrix<double> coordinates, Index dimension);

} // namespace resolvent
