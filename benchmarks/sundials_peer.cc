#include "nonlinear/frozen_operator.h"
#include "peers.h"

#include <ida/ida.h>
#include <nvector/nvector_serial.h>

namespace resolvent::benchmarks {
namespace {

struct Context {
  FrozenOperator op;
  void *ida = nullptr;
  /// IDA's leading coefficient c at the time of the last set-up, which was for M + K/c.
  double coefficient = 0;
};

Eigen::Map<Vector<double>> view(N_Vector vector) {
  return {N_VGetArrayPointer(vector), N_VGetLength(vector)};
}

Vector<double> force(const ChangingSystem &system, double time, In<double> u) {
  Vector<double> sum(u.size());
  system.pencil.apply_stiffness(-u, sum);
  if (system.load)
    sum += system.load(time, u, {});
  return sum;
}

int residual(double time, N_Vector u, N_Vector rate, N_Vector result, void *data) {
  const ChangingSystem &system = static_cast<Context *>(data)->op.system();
  system.pencil.apply_mass(view(rate), view(result));
  view(result) -= force(system, time, view(u));
  return 0;
}

/// Keeps a matrix, and corrects for its age, by IDA's own rule for direct solvers.
int solve(SUNLinearSolver self, SUNMatrix /*matrix*/, N_Vector x, N_Vector b,
          double /*tolerance*/) {
  Context &context = *static_cast<Context *>(self->content);
  double coefficient = 0;
  IDAGetCurrentCj(context.ida, &coefficient);
  if (coefficient < 0.6 * context.coefficient || 0.6 * coefficient > context.coefficient) {
    context.coefficient = coefficient;
    double time = 0;
    N_Vector state = nullptr;
    IDAGetCurrentTime(context.ida, &time);
    IDAGetCurrentY(context.ida, &state);
    context.op.set_shift(1 / coefficient);
    context.op.freeze(time, view(state));
  }
  const Vector<double> right_side = 2 / (context.coefficient + coefficient) * view(b);
  // Newton's iteration around it makes up for a rough solve.
  context.op.solve(right_side, 1e-2, view(x));
  return 0;
}

} // namespace

SolverCounts run_sundials(const ChangingSystem &system, const Times &times, double tolerance,
                          Vector<double> u, Matrix<double> &states) {
  SUNContext sundials = nullptr;
  SUNContext_Create(nullptr, &sundials);
  Vector<double> rate(u.size());
  make_solver(system.pencil, {1, 0})->solve(force(system, 0, u), 1e-8, rate);
  N_Vector state = N_VMake_Serial(u.size(), u.data(), sundials);
  N_Vector state_rate = N_VMake_Serial(u.size(), rate.data(), sundials);

  SolverCounts counts;
  Context context{{system, counts}, IDACreate(sundials)};
  IDAInit(context.ida, residual, 0, state, state_rate);
  IDASetUserData(context.ida, &context);
  IDASStolerances(context.ida, 0, tolerance * u.lpNorm<Eigen::Infinity>());
  IDASetMaxNumSteps(context.ida, -1);
  SUNLinearSolver solver = SUNLinSolNewEmpty(sundials);
  solver->content = &context;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  solver->ops->solve = solve;
  IDASetLinearSolver(context.ida, solver, nullptr);
  double reached = 0;
  int status = 0;
  for (Index k = 0; k < count(times) && status >= 0; ++k) {
    status = IDASolve(context.ida, times[k], &reached, state, state_rate, IDA_NORMAL);
    states.col(k) = u;
  }
  IDAFree(&context.ida);
  SUNLinSolFreeEmpty(solver);
  N_VDestroy(state);
  N_VDestroy(state_rate);
  SUNContext_Free(&sundials);
  if (status < 0)
    throw Failure(Status::solver_failed, "IDA has failed");
  return counts;
}

} // namespace resolvent::benchmarks
