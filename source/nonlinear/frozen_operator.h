#pragma once

#include "nonlinear/changing_system.h"
#include "solvers/shifted_solver.h"

namespace resolvent {

/// A system's pencil with its tangent at some moment, and a solver that is kept as long as it
/// serves, also beyond that tangent. All is collective.
class FrozenOperator {
public:
  FrozenOperator(const ChangingSystem &system, SolverCounts &counts)
      : system_(system), counts_(counts) {}

  const ChangingSystem &system() const { return system_; }
  void freeze(double time, const State &state);
  /// Rises with each tangent.
  long version() const { return version_; }
  /// Whether the tangent was taken at this time, or there is none to take.
  bool is_fresh(double time) const { return version_ > 0 && (is_constant_ || time == time_); }

  /// Whether any tangent so far has.
  bool amplifies() const { return amplifies_; }

  void apply(In<double> x, Out<double> of_mass, Out<double> of_stiffness) const;
  /// The system's load, with what the tangent adds to the other side.
  Matrix<double> remainder(double time, const State &state, const State &rate) const;

  /// 0 before the first set_shift().
  double shift() const { return h_; }
  void set_shift(double h);
  /// The next solve gets a solver for the present tangent, if it has an older one.
  void renew_solver();
  /// x = S⁻¹ b for S = M + hK, or M + hD + h²K, with more of M if K has a well.
  void solve(In<double> b, double accuracy, Out<double> x);
  /// Solves with M + ihK.
  void solve(In<Complex> b, double accuracy, Out<Complex> x);

  /// Gives the weights of M, K and D in S.
  Weights weights() const;

private:
  Pencil &pencil_for_solver();
  void count_solve(const SolveReport &report, double seconds);

  const ChangingSystem &system_;
  SolverCounts &counts_;
  Tangent tangent_;
  long version_ = 0;
  double time_ = 0;
  bool is_constant_ = false;
  bool amplifies_ = false;
  double h_ = 0;
  /// What the solver was made from.
  long solver_version_ = 0;
  std::unique_ptr<Pencil> changed_pencil_;
  std::unique_ptr<ShiftedSolver<double>> solver_;
  std::unique_ptr<ShiftedSolver<Complex>> complex_solver_;
  /// The last real solve's result x, and x* S x for the solver's S.
  Vector<double> witness_;
  double witness_square_ = 0;
};

} // namespace resolvent
