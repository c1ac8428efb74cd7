#include "analysis/modes/dominant_subspace.h"

#include <deal.II/base/config.h>

#if defined(DEAL_II_WITH_SLEPC) && !defined(DEAL_II_PETSC_WITH_COMPLEX)
#include <slepceps.h>

namespace resolvent {
namespace {

/// SLEPc's objects for one search. Its callbacks cannot throw, so a failure waits here.
class KrylovSchur {
public:
  explicit KrylovSchur(const DominantSearch &search) : search_(search) {
    PetscPushErrorHandler(PetscReturnErrorHandler, nullptr);
  }
  KrylovSchur(const KrylovSchur &) = delete;
  KrylovSchur &operator=(const KrylovSchur &) = delete;
  ~KrylovSchur() {
    EPSDestroy(&solver_);
    MatDestroy(&gram_);
    for (Vec &view : views_)
      VecDestroy(&view);
    PetscPopErrorHandler();
  }

  InvariantSubspace find() {
    set_up();
    Vector<double> start = search_.start;
    Vec initial = view_of(start.data());
    check(EPSSetInitialSpace(solver_, 1, &initial));
    check(EPSSolve(solver_));
    PetscInt found = 0;
    check(EPSGetConverged(solver_, &found));
    InvariantSubspace result{Matrix<double>(start.size(), found), {}};
    std::vector<Vec> columns;
    columns.reserve(found);
    std::vector<double> imaginary_parts;
    bool is_real = true;
    for (PetscInt k = 0; k < found; ++k) {
      columns.push_back(view_of(result.vectors.col(k).data()));
      std::array<double, 2> value{};
      check(EPSGetEigenvalue(solver_, k, &value.front(), &value.back()));
      result.magnitudes.push_back(std::hypot(value[0], value[1]));
      is_real = is_real && value[1] == 0;
      imaginary_parts.push_back(value[1]);
    }
    // Schur vectors stay apart where eigenvectors do not, but SLEPc drops them for complex pairs.
    if (found > 0 && is_real)
      check(EPSGetInvariantSubspace(solver_, columns.data()));
    for (PetscInt k = 0; k < found && !is_real; ++k)
      check(EPSGetEigenvector(solver_, k, imaginary_parts[k] < 0 ? nullptr : columns[k],
                              imaginary_parts[k] < 0 ? columns[k] : nullptr));
    return result;
  }

private:
  PetscInt size() const { return static_cast<PetscInt>(search_.start.size()); }

  void set_up() {
    MPI_Comm ranks = search_.communicator.handle();
    check(MatCreateShell(ranks, size(), size(), PETSC_DETERMINE, PETSC_DETERMINE, this, &gram_));
    check(MatShellSetOperation(gram_, MATOP_MULT, reinterpret_cast<void (*)()>(&weigh)));
    check(EPSCreate(ranks, &solver_));
    // Only the inverse of the first matrix is used, which the preconditioner below gives.
    check(EPSSetOperators(solver_, gram_, gram_));
    check(EPSSetProblemType(solver_, search_.is_self_adjoint ? EPS_GHEP : EPS_PGNHEP));
    check(EPSSetTarget(solver_, 0));
    check(EPSSetWhichEigenpairs(solver_, EPS_TARGET_MAGNITUDE));
    check(EPSSetPurify(solver_, PETSC_FALSE));
    check(EPSSetDimensions(solver_, static_cast<PetscInt>(search_.wanted),
                           static_cast<PetscInt>(search_dimension(search_.wanted)), PETSC_DEFAULT));
    check(EPSSetTolerances(solver_, search_.tolerance, search_.most_restarts));
    ST transformation = nullptr;
    check(EPSGetST(solver_, &transformation));
    check(STSetType(transformation, STSINVERT));
    check(STSetMatMode(transformation, ST_MATMODE_SHELL));
    KSP linear_solver = nullptr;
    PC inverse = nullptr;
    check(STGetKSP(transformation, &linear_solver));
    check(KSPSetType(linear_solver, KSPPREONLY));
    check(KSPGetPC(linear_solver, &inverse));
    check(PCSetType(inverse, PCSHELL));
    check(PCShellSetContext(inverse, this));
    check(PCShellSetApply(inverse, &invert));
  }

  Vec view_of(double *entries) {
    Vec &view = views_.emplace_back();
    check(VecCreateMPIWithArray(search_.communicator.handle(), 1, size(), PETSC_DETERMINE, entries,
                                &view));
    return view;
  }

  void check(PetscErrorCode code) const {
    if (failure_)
      std::rethrow_exception(failure_);
    if (code == 0)
      return;
    char *reason = nullptr;
    PetscErrorMessage(code, nullptr, &reason);
    throw Failure(Status::solver_failed, std::string("SLEPc failed: ") + reason +
                                             "; check that the mass matrix is positive definite");
  }

  PetscErrorCode call(const LinearMap<double> &map, Vec x, Vec y) {
    const double *in = nullptr;
    double *out = nullptr;
    VecGetArrayRead(x, &in);
    VecGetArray(y, &out);
    try {
      map(Vector<double>::Map(in, size()), Vector<double>::Map(out, size()));
    } catch (...) {
      failure_ = std::current_exception();
    }
    VecRestoreArray(y, &out);
    VecRestoreArrayRead(x, &in);
    return failure_ ? PETSC_ERR_USER : 0;
  }
  static PetscErrorCode weigh(Mat matrix, Vec x, Vec y) {
    KrylovSchur *self = nullptr;
    MatShellGetContext(matrix, static_cast<void *>(&self));
    return self->call(self->search_.weigh, x, y);
  }
  static PetscErrorCode invert(PC inverse, Vec x, Vec y) {
    KrylovSchur *self = nullptr;
    PCShellGetContext(inverse, static_cast<void *>(&self));
    return self->call(self->search_.invert, x, y);
  }

  const DominantSearch &search_;
  Mat gram_ = nullptr;
  EPS solver_ = nullptr;
  std::vector<Vec> views_;
  std::exception_ptr failure_;
};

} // namespace

InvariantSubspace dominant_subspace(const DominantSearch &search) {
  return KrylovSchur(search).find();
}

} // namespace resolvent

#else

resolvent::InvariantSubspace resolvent::dominant_subspace(const DominantSearch & /*search*/) {
  throw Failure(Status::invalid_argument, "modes need a deal.II that was built with a real SLEPc");
}

#endif
