#pragma once

#include "solvers/shifted_solver.h"

namespace resolvent {

/// Preconditioned CG that stops on the error in the norm of the matrix S:
/// ‖e‖² <= r* P⁻¹ r / λ, for the lowest eigenvalue λ of P⁻¹ S. For λ it takes half the lowest
/// Ritz value of all solves so far.
class ConjugateGradient : public ShiftedSolver<double> {
public:
  ConjugateGradient(const Communicator &communicator,
                    std::unique_ptr<ShiftedSystem<double>> system);

  SolveReport solve(In<double> b, double accuracy, Out<double> x) override;
  SolveReport improve(In<double> b, double accuracy, Out<double> x) override;
  ShiftedSystem<double> &system() { return *system_; }
  double lowest_eigenvalue() const { return 0.5 * lowest_ritz_value_; }

private:
  /// From x and its residual. `squared_norm` is what x has found of the solution's.
  SolveReport iterate(In<double> b, double accuracy, double squared_norm, Out<double> x);
  double true_residual(In<double> b, In<double> x);

  Communicator communicator_;
  std::unique_ptr<ShiftedSystem<double>> system_;
  double lowest_ritz_value_ = infinity;
  Vector<double> residual_;
  Vector<double> direction_;
  /// The preconditioned residual and the image of the direction, in turns.
  Vector<double> work_;
};

/// CG without conjugation, for the complex symmetric M + ihK, with the preconditioner of the real
/// matrix M + |h|(K + sM). Its eigenvalues lie near the segment from 1 to i on every mesh.
class ComplexSymmetricCg : public ShiftedSolver<Complex> {
public:
  ComplexSymmetricCg(Pencil &pencil, double h);
  SolveReport solve(In<Complex> b, double accuracy, Out<Complex> x) override;

private:
  /// Sets z = P⁻¹ r and returns r^T z and r* z.
  Vector<Complex> precondition(In<Complex> r, Out<Complex> z);

  Pencil &pencil_;
  double h_;
  double mass_weight_;
  ConjugateGradient real_solver_;
};

/// Throws the failure of an iteration that does not converge.
[[noreturn]] void fail_to_converge(long iterations);

/// A right-hand side in which every mode has a part, the same in every run.
Vector<double> random_load(Pencil &pencil);
/// One whose product with any mode of norm 1 is normally distributed, with a variance of about 1.
/// Each draw is independent of the others, and the same in every run.
Vector<double> white_load(Pencil &pencil, unsigned int draw);
constexpr long iteration_limit = 5000;
/// Below this accuracy the recursively updated residual may drift from the true one, so no less is
/// reported unless the true one was computed.
constexpr double drifting_accuracy = 1e-11;

} // namespace resolvent
