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
  Vector<double> start = y;
  Vec input = nullptr;
  Vec output = nullptr;
  VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, start.data(), &input);
  VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, y.data(), &output);

  MFN solver = nullptr;
  FN function = nullptr;
  MFNCreate(PETSC_COMM_SELF, &solver);
  MFNSetOperator(solver, matrix);
  // Over the whole time the default type's dense problem grows without end and the Expokit type
  // overflows, so the time is cut into pieces of a few restarts.
  PetscReal norm = 0;
  MatNorm(matrix, NORM_INFINITY, &norm);
  const double pieces = std::ceil(time * norm / 100);
  // Orthogonalising costs more than a product, so a short basis and a single pass are fastest.
  MFNSetDimensions(solver, 5);
  BV basis = nullptr;
  MFNGetBV(solver, &basis);
  BVSetOrthogonalization(basis, BV_ORTHOG_CGS, BV_ORTHOG_REFINE_NEVER, PETSC_DEFAULT,
                         BV_ORTHOG_BLOCK_GS);
  MFNSetTolerances(solver, tolerance / pieces, 1000);
  MFNGetFN(solver, &function);
  FNSetType(function, FNEXP);
  FNSetScale(function, time / pieces, 1);
  // PETSC_OPTIONS can try other settings.
  MFNSetFromOptions(solver);
  PetscErrorCode error = 0;
  for (long piece = 0; piece < std::lround(pieces) && error == 0; ++piece) {
    error = MFNSolve(solver, input, output);
    VecCopy(output, input);
  }
  MFNDestroy(&solver);
  VecDestroy(&input);
  VecDestroy(&output);
  MatDestroy(&matrix);
  if (error != 0)
    throw Failure(Status::solver_failed, "SLEPc has failed");
  return std::lround(pieces);
}

} // namespace resolvent::benchmarks
