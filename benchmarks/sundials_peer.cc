#include "peers.h"
#include "solvers/shifted_solver.h"

#include <ida/ida.h>
#include <nvector/nvector_serial.h>

namespace resolvent::benchmarks {
namespace {

struct Context {
  Pencil &pencil;
  void *ida = nullptr;
  /// For M + K/c, where c is IDA's leading coefficient at the time of the set-up.
  std::unique_ptr<ShiftedSolver<double>> solver = nullptr;
  double coefficient = 0;
  long solves = 0;
};

Eigen::Map<Vector<double>> view(N_Vector vector) {
  return {N_VGetArrayPointer(vector), N_VGetLength(vector)};
}

int residual(double /*time*/, N_Vector u, N_Vector rate, N_Vector result, void *data) {
  Pencil &pencil = static_cast<Context *>(data)->pencil;
  Vector<double> force(pencil.size());
  pencil.apply_stiffness(view(u), force);
  pencil.apply_mass(view(rate), view(result));
  view(result) += force;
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
    context.solver.reset();
    context.solver = make_solver(context.pencil, {1, 1 / coefficient});
  }
  const Vector<double> right_side = 2 / (context.coefficient + coefficient) * view(b);
  // Newton's iteration around it makes up for a rough solve.
  context.solver->solve(right_side, 1e-2, view(x));
  ++context.solves;
  return 0;
}

} // namespace

long run_sundials(Pencil &pencil, double time, double tolerance, Vector<double> &u) {
  SUNContext sundials = nullptr;
  SUNContext_Create(nullptr, &sundials);
  Vector<double> force(u.size());
  Vector<double> rate(u.size());
  pencil.apply_stiffness(-u, force);
  make_solver(pencil, {1, 0})->solve(force, 1e-8, rate);
  N_Vector state = N_VMake_Serial(u.size(), u.data(), sundials);
  N_Vector state_rate = N_VMake_Serial(u.size(), rate.data(), sundials);

  Context context{pencil, IDACreate(sundials)};
  IDAInit(context.ida, residual, 0, state, state_rate);
  IDASetUserData(context.ida, &context);
  IDASStolerances(context.ida, 0, tolerance);
  IDASetMaxNumSteps(context.ida, -1);
  SUNLinearSolver solver = SUNLinSolNewEmpty(sundials);
  solver->content = &context;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  solver->ops->solve = solve;
  IDASetLinearSolver(context.ida, solver, nullptr);
  double reached = 0;
  const int status = IDASolve(context.ida, time, &reached, state, state_rate, IDA_NORMAL);
  IDAFree(&context.ida);
  SUNLinSolFreeEmpty(solver);
  N_VDestroy(state);
  N_VDestroy(state_rate);
  SUNContext_Free(&sundials);
  if (status < 0)
    throw Failure(Status::solver_failed, "IDA has failed");
  return context.solves;
}

} // namespace resolvent::benchmarks
