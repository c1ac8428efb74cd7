#include "krylov/small_eigenproblems.h"

#define HAVE_LAPACK_CONFIG_H
#define LAPACK_COMPLEX_CPP
#include <lapacke.h>

namespace resolvent {
namespace {

void check(int info) {
  if (info != 0)
    throw Failure(Status::solver_failed, "LAPACK found no eigenvalues of the projected matrix");
}

/// LAPACK hands rows to zgemv, which in OpenBLAS 0.3.21 reads one entry beyond them.
class SpareColumn {
public:
  explicit SpareColumn(Matrix<Complex> &matrix) : matrix_(matrix) {
    matrix.conservativeResize(Eigen::NoChange, matrix.rows() + 1);
  }
  ~SpareColumn() { matrix_.conservativeResize(Eigen::NoChange, matrix_.rows()); }

private:
  Matrix<Complex> &matrix_;
};

Vector<double> solve_hermitian(char job, Matrix<Complex> &matrix) {
  const auto n = static_cast<int>(matrix.rows());
  Vector<double> values(n);
  const SpareColumn padding(matrix);
  if (n > 0)
    check(LAPACKE_zheevd(LAPACK_COL_MAJOR, job, 'L', n, matrix.data(), n, values.data()));
  return values;
}

} // namespace

Vector<double> diagonalize_hermitian(Matrix<Complex> &matrix) {
  return solve_hermitian('V', matrix);
}

Matrix<double> eigenvectors_of_pencil(Matrix<double> matrix, Matrix<double> gram) {
  const auto n = static_cast<int>(matrix.rows());
  Vector<double> values(n);
  check(LAPACKE_dsygvd(LAPACK_COL_MAJOR, 1, 'V', 'L', n, matrix.data(), n, gram.data(), n,
                       values.data()));
  return matrix;
}

Vector<Complex> diagonalize_general(Matrix<double> matrix, Matrix<Complex> &vectors) {
  const auto n = static_cast<int>(matrix.rows());
  Matrix<double> parts(n, 2);
  Matrix<double> packed(n, n);
  check(LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'V', n, matrix.data(), n, &parts(0, 0), &parts(0, 1),
                      nullptr, 1, packed.data(), n));
  vectors = packed.cast<Complex>();
  for (int k = 0; k < n; ++k)
    if (parts(k, 1) > 0) {
      vectors.col(k).imag() = packed.col(k + 1);
      vectors.col(k + 1) = vectors.col(k).conjugate();
    }
  return parts.col(0) + Complex(0, 1) * parts.col(1);
}

Vector<Complex> diagonalize_general(Matrix<Complex> matrix, Matrix<Complex> &vectors) {
  const auto n = static_cast<int>(matrix.rows());
  Vector<Complex> values(n);
  vectors.resize(n, n);
  const SpareColumn padding(matrix);
  const SpareColumn more_padding(vectors);
  check(LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'V', n, matrix.data(), n, values.data(), nullptr, 1,
                      vectors.data(), n));
  return values;
}

Matrix<Complex> triangularize(Matrix<Complex> &matrix) {
  const auto n = static_cast<int>(matrix.rows());
  Matrix<Complex> vectors(n, n);
  Vector<Complex> values(n);
  int selected = 0;
  const SpareColumn padding(matrix);
  check(LAPACKE_zgees(LAPACK_COL_MAJOR, 'V', 'N', nullptr, n, matrix.data(), n, &selected,
                      values.data(), vectors.data(), n));
  return vectors;
}

Vector<Complex> first_column_of_inverse(Matrix<Complex> matrix) {
  const auto n = static_cast<int>(matrix.rows());
  Vector<Complex> column = Vector<Complex>::Unit(n + 1, 0);
  std::vector<int> pivots(n);
  const SpareColumn padding(matrix);
  if (LAPACKE_zgesv(LAPACK_COL_MAJOR, n, 1, matrix.data(), n, pivots.data(), column.data(), n) != 0)
    column.setConstant(infinity);
  return column.head(n);
}

SmallLu::SmallLu(Matrix<Complex> matrix) : factors_(std::move(matrix)), pivots_(factors_.rows()) {
  const auto n = static_cast<int>(factors_.rows());
  // See SpareColumn.
  factors_.conservativeResize(Eigen::NoChange, n + 1);
  if (n > 0)
    LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, factors_.data(), n, pivots_.data());
}

Vector<Complex> SmallLu::solve(Vector<Complex> b) const {
  const auto n = static_cast<int>(b.size());
  b.conservativeResize(n + 1);
  if (n > 0)
    LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, factors_.data(), n, pivots_.data(), b.data(),
                        n);
  return b.head(n);
}

double growth_rate(const Matrix<double> &matrix) {
  const auto n = static_cast<int>(matrix.rows());
  Matrix<double> symmetric_part = 0.5 * (matrix + matrix.transpose());
  Vector<double> values(n);
  check(LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'N', 'L', n, symmetric_part.data(), n, values.data()));
  return values.maxCoeff() - 4 * epsilon * matrix.norm();
}

double growth_rate(const Matrix<Complex> &matrix) {
  Matrix<Complex> hermitian_part = 0.5 * (matrix + matrix.adjoint());
  return solve_hermitian('N', hermitian_part).maxCoeff() - 4 * epsilon * matrix.norm();
}

void check_growth(double rate, double horizon) {
  if (rate * horizon > 1e-3)
    throw Failure(Status::not_dissipative,
                  "the operator is not dissipative: it lets the norm grow; look for a wrong sign "
                  "of the stiffness matrix, the reaction or the damping");
}

} // namespace resolvent
