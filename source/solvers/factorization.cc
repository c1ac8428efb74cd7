#include "solvers/factorization.h"

#include "solvers/vector_kernels.h"

#include <Eigen/UmfPackSupport>
#include <cholmod.h>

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

/// x <- (L L*)⁻¹ x. CHOLMOD's own solve calls BLAS four times for each supernode, which for the
/// many small ones of a mesh takes twice as long as the arithmetic.
RESOLVENT_VECTORIZED void substitute(const cholmod_factor &factor, double *x, double *gathered) {
  const auto supernodes = static_cast<Index>(factor.nsuper);
  const int *first_column = static_cast<const int *>(factor.super);
  const int *first_row = static_cast<const int *>(factor.pi);
  for (Index visit = 0; visit < 2 * supernodes; ++visit) {
    const bool forward = visit < supernodes;
    const Index s = forward ? visit : 2 * supernodes - 1 - visit;
    const Index width = first_column[s + 1] - first_column[s];
    const Index height = first_row[s + 1] - first_row[s];
    const int *rows = static_cast<const int *>(factor.s) + first_row[s];
    const double *block =
        static_cast<const double *>(factor.x) + static_cast<const int *>(factor.px)[s];
    for (Index i = 0; i < height; ++i)
      gathered[i] = x[rows[i]];
    for (Index j = 0; forward && j < width; ++j) {
      const double *column = block + j * height;
      const double solved = gathered[j] /= column[j];
#pragma omp simd
      for (Index i = j + 1; i < height; ++i)
        gathered[i] -= solved * column[i];
    }
    for (Index j = width - 1; !forward && j >= 0; --j) {
      const double *column = block + j * height;
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (Index i = j + 1; i < height; ++i)
        sum += column[i] * gathered[i];
      gathered[j] = (gathered[j] - sum) / column[j];
    }
    for (Index i = 0; i < (forward ? height : width); ++i)
      x[rows[i]] = gathered[i];
  }
}

/// A symmetric matrix is the same by rows as by columns.
cholmod_sparse view_of(const LocalMatrix &matrix) {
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
  Vector<double> permuted;
  Vector<double> gathered;
};

Cholesky::Cholesky(const LocalMatrix &pattern) : data_(std::make_unique<Data>()) {
  cholmod_common &common = data_->common;
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  // Less padding with zeros than by default, since every solve reads them.
  common.nrelax[0] = 2;
  common.nrelax[1] = 8;
  common.zrelax[0] = 0.2;
  // Nested dissection costs more time than it saves over the solves of a run.
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_AMD;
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

bool Cholesky::factorize(const LocalMatrix &matrix) {
  cholmod_sparse view = view_of(matrix);
  const SingleThreaded while_factorizing;
  return data_->factor != nullptr && cholmod_factorize(&view, data_->factor, &data_->common) != 0 &&
         data_->common.status == CHOLMOD_OK;
}

void Cholesky::solve(In<double> b, Out<double> x) {
  const cholmod_factor &factor = *data_->factor;
  const auto order = Eigen::VectorXi::Map(static_cast<const int *>(factor.Perm), b.size());
  data_->permuted = b(order);
  data_->gathered.resize(b.size());
  substitute(factor, data_->permuted.data(), data_->gathered.data());
  x(order) = data_->permuted;
}

template <typename Scalar>
struct SparseLu<Scalar>::Data {
  /// The factorisation keeps a reference to its matrix.
  Eigen::SparseMatrix<Scalar> matrix;
  Eigen::UmfPackLU<Eigen::SparseMatrix<Scalar>> factors;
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
