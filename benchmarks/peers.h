#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_matrix.h"

namespace resolvent::benchmarks {

/// y <- exp(time·A) y by SLEPc's MFN. Returns its number of steps.
long run_slepc(const LocalMatrix &generator, double time, double tolerance, Vector<double> &y);

/// M u' + K u = 0 by SUNDIALS IDA (BDF of variable order), with our linear solvers. Returns the
/// number of solves.
long run_sundials(Pencil &pencil, double time, double tolerance, Vector<double> &u);

struct Bandwidths {
  double triad;
  double smoother;
};
/// In bytes a second, on arrays far larger than the cache.
Bandwidths measure_bandwidths();

} // namespace resolvent::benchmarks
