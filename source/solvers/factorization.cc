#include "solvers/factorization.h"

#include <Eigen/UmfPackSupport>
#include <cholmod.h>

namespace resolvent {
namespace {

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
  cholmod_dense *solution = nullptr;
  cholmod_dense *workspace_y = nullptr;
  cholmod_dense *workspace_e = nullptr;
};

Cholesky::Cholesky(const LocalMatrix &pattern) : data_(std::make_unique<Data>()) {
  cholmod_common &common = data_->common;
  cholmod_start(&common);
  common.print = 0;
  common.final_ll = 1;
  // Nested dissection costs more time than it saves over the solves of a run.
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_AMD;
  cholmod_sparse view = view_of(pattern);
  data_->factor = cholmod_analyze(&view, &common);
}

Cholesky::~Cholesky() {
  cholmod_free_dense(&data_->solution, &data_->common);
  cholmod_free_dense(&data_->workspace_y, &data_->common);
  cholmod_free_dense(&data_->workspace_e, &data_->common);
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
  return data_->factor != nullptr && cholmod_factorize(&view, data_->factor, &data_->common) != 0 &&
         data_->common.status == CHOLMOD_OK;
}

void Cholesky::solve(In<double> b, Out<double> x) {
  cholmod_dense right_side{};
  right_side.nrow = right_side.nzmax = right_side.d = b.size();
  right_side.ncol = 1;
  right_side.x = const_cast<double *>(b.data());
  right_side.xtype = CHOLMOD_REAL;
  right_side.dtype = CHOLMOD_DOUBLE;
  if (cholmod_solve2(CHOLMOD_A, data_->factor, &right_side, nullptr, &data_->solution, nullptr,
                     &data_->workspace_y, &data_->workspace_e, &data_->common) == 0)
    throw std::bad_alloc();
  x = Vector<double>::Map(static_cast<double *>(data_->solution->x), b.size());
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
