#pragma once

#include "nonlinear/changing_system.h"
#include "solvers/sparse_matrix.h"

namespace resolvent::benchmarks {

/// y <- exp(time·A) y by SLEPc's MFN. Returns its number of steps.
long run_slepc(const LocalMatrix &generator, double time, double tolerance, Vector<double> &y);

/// A heat equation by SUNDIALS IDA (BDF of variable order), with our linear solvers and, in the
/// matrix of its Newton iteration, our tangent. `states` gets a column for each time.
SolverCounts run_sundials(const ChangingSystem &system, const Times &times, double tolerance,
                          Vector<double> u, Matrix<double> &states);

struct Bandwidths {
  double triad;
  double smoother;
};
/// In bytes a second, on arrays far larger than the cache.
Bandwidths measure_bandwidths();

} // namespace resolvent::benchmarks
