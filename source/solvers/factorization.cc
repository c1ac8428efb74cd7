#include "solvers/factorization.h"

#include "solvers/substitution.h"

#include <Eigen/UmfPackSupport>
#include <cholmod.h>

#include <cstdlib>
#include <optional>

// Present if CHOLMOD was built with OpenMP.
extern "C" __attribute__((weak)) int omp_get_max_active_levels();
extern "C" __attribute__((weak)) void omp_set_max_active_levels(int);

namespace resolvent {
namespace {

/// CHOLMOD starts four threads for its small loops whatever the cores, and is faster without them.
class SingleThreaded {
public:
  SingleThreaded() {
    if (omp_set_max_active_levels != nullptr) {
      levels_ = omp_get_max_active_levels();
      omp_set_max_active_levels(0);
    }
  }
  ~SingleThreaded() {
    if (omp_set_max_active_levels != nullptr)
      omp_set_max_active_levels(levels_);
  }

private:
  int levels_ = 0;
};

/// A symmetric matrix is the same by rows as by columns.
cholmod_sparse view_of(const MatrixView &matrix) {
  cholmod_sparse view{};
  view.nrow = view.ncol = matrix.rows();
  view.nzmax = matrix.nonZeros();
  view.p = const_cast<int *>(matrix.outerIndexPtr());
  view.i = const_cast<int *>(matrix.innerIndexPtr());
  view.x = const_cast<double *>(matrix.valuePtr());
  view.stype = 1;
  view.itype = CHOLMOD_INT;
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  view.sorted = 1;
  view.packed = 1;
  return view;
}

} // namespace

struct Cholesky::Data {
  cholmod_common common{};
  cholmod_factor *factor = nullptr;
  std::optional<Substitution> substitution;
};

Cholesky::Cholesky(const MatrixView &pattern) : data_(std::make_unique<Data>()) {
  cholmod_common &common = data_->common;
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  // Less padding with zeros than by default, since every solve reads them.
  common.nrelax[1] = 8;
  common.zrelax[0] = 0.2;
  cholmod_sparse view = view_of(pattern);
  data_->factor = cholmod_analyze(&view, &common);
}

Cholesky::~Cholesky() {
  cholmod_free_factor(&data_->factor, &data_->common);
  cholmod_finish(&data_->common);
}

double Cholesky::operations() const {
  return data_->factor == nullptr ? infinity : data_->common.fl;
}

double Cholesky::factor_entries() const {
  return data_->factor == nullptr ? infinity : data_->common.lnz;
}

bool Cholesky::factorize(const MatrixView &matrix) {
  cholmod_sparse view = view_of(matrix);
  const SingleThreaded while_factorizing;
  if (data_->factor == nullptr || cholmod_factorize(&view, data_->factor, &data_->common) == 0 ||
      data_->common.status != CHOLMOD_OK)
    return false;
  // `benchmarks/run parts` sets this, to show what our own substitution is worth.
  if (std::getenv("RESOLVENT_CHOLMOD_SOLVE") != nullptr)
    return true;
  const cholmod_factor &factor = *data_->factor;
  const auto integers = [](const void *array) { return static_cast<const int *>(array); };
  if (!data_->substitution)
    data_->substitution.emplace(Supernodes{static_cast<int>(factor.nsuper), integers(factor.super),
                                           integers(factor.pi), integers(factor.px),
                                           integers(factor.s)},
                                integers(factor.Perm));
  data_->substitution->prepare(static_cast<double *>(factor.x));
  return true;
}

void Cholesky::solve(In<double> b, Out<double> x) {
  if (data_->substitution) {
    data_->substitution->solve(static_cast<const double *>(data_->factor->x), b, x);
    return;
  }
  cholmod_dense right{};
  right.nrow = right.nzmax = right.d = b.size();
  right.ncol = 1;
  right.x = const_cast<double *>(b.data());
  right.xtype = CHOLMOD_REAL;
  cholmod_dense *solution = cholmod_solve(CHOLMOD_A, data_->factor, &right, &data_->common);
  x = Vector<double>::Map(static_cast<double *>(solution->x), b.size());
  cholmod_free_dense(&solution, &data_->common);
}

template <typename Scalar>
struct SparseLu<Scalar>::Data {
  /// With indices of type int, UMFPACK runs out of memory at 2 GB however much there is.
  using WideMatrix = Eigen::SparseMatrix<Scalar, Eigen::ColMajor, SuiteSparse_long>;
  /// The factorisation keeps a reference to its matrix.
  WideMatrix matrix;
  Eigen::UmfPackLU<WideMatrix> factors;
};

template <typename Scalar>
SparseLu<Scalar>::SparseLu(const Eigen::SparseMatrix<Scalar> &matrix)
    : data_(std::make_unique<Data>()) {
  data_->matrix = matrix;
  data_->factors.umfpackControl()[UMFPACK_IRSTEP] = 0;
  data_->factors.compute(data_->matrix);
}

template <typename Scalar>
SparseLu<Scalar>::~SparseLu() = default;

template <typename Scalar>
bool SparseLu<Scalar>::succeeded() const {
  return data_->factors.info() == Eigen::Success;
}

template <typename Scalar>
void SparseLu<Scalar>::solve(In<Scalar> b, Out<Scalar> x) const {
  const Vector<Scalar> solution = data_->factors.solve(Vector<Scalar>(b));
  x = solution;
}

template class SparseLu<double>;
template class SparseLu<Complex>;

} // namespace resolvent
