#include "peers.h"

#include <slepcmfn.h>

namespace resolvent::benchmarks {

long run_slepc(const LocalMatrix &generator, double time, double tolerance, Vector<double> &y) {
  std::vector<PetscInt> offsets(generator.outerIndexPtr(),
                                generator.outerIndexPtr() + y.size() + 1);
  std::vector<PetscInt> columns(generator.innerIndexPtr(),
                                generator.innerIndexPtr() + generator.nonZeros());
  Vector<double> values = generator.coeffs();
  const auto size = static_cast<PetscInt>(y.size());
  Mat matrix = nullptr;
  MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, size, size, offsets.data(), columns.data(),
                            values.data(), &matrix);
  const Vector<double> start = y;
  Vec input = nullptr;
  Vec output = nullptr;
  VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, start.data(), &input);
  VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, y.data(), &output);

  MFN solver = nullptr;
  FN function = nullptr;
  MFNCreate(PETSC_COMM_SELF, &solver);
  MFNSetOperator(solver, matrix);
  // The default type restarts, and its dense problem grows with every restart.
  MFNSetType(solver, MFNEXPOKIT);
  MFNSetDimensions(solver, 20);
  MFNSetTolerances(solver, tolerance, 10000000);
  MFNGetFN(solver, &function);
  FNSetType(function, FNEXP);
  FNSetScale(function, time, 1);
  // PETSC_OPTIONS can try other settings.
  MFNSetFromOptions(solver);
  const PetscErrorCode error = MFNSolve(solver, input, output);
  PetscInt steps = 0;
  MFNGetIterationNumber(solver, &steps);
  MFNDestroy(&solver);
  VecDestroy(&input);
  VecDestroy(&output);
  MatDestroy(&matrix);
  if (error != 0)
    throw Failure(Status::solver_failed, "SLEPc has failed");
  return steps;
}

} // namespace resolvent::benchmarks
