#include "krylov/schur_form.h"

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

void check_growth(double rate, double horizon) {
  if (rate * horizon > 1e-3)
    throw Failure(Status::not_dissipative,
                  "the operator is not dissipative: it lets the norm grow; look for a wrong sign "
                  "of the stiffness matrix, the reaction or the damping");
}

SchurForm::SchurForm(const Matrix<Complex> &matrix, Structure structure) {
  const auto n = static_cast<int>(matrix.rows());
  const double rounding = 4 * epsilon * matrix.norm();
  if (structure == Structure::skew_adjoint) {
    vectors_ = Complex(0, -1) * matrix;
    eigenvalues_ = Complex(0, 1) * diagonalize_hermitian(vectors_).cast<Complex>();
  } else if (structure == Structure::self_adjoint) {
    vectors_ = matrix;
    const Vector<double> values = diagonalize_hermitian(vectors_);
    growth_rate_ = values.maxCoeff() - rounding;
    eigenvalues_ = values.cwiseMin(0.0).cast<Complex>();
  } else {
    Matrix<Complex> hermitian_part = 0.5 * (matrix + matrix.adjoint());
    growth_rate_ = solve_hermitian('N', hermitian_part).maxCoeff() - rounding;
    triangle_ = matrix;
    vectors_.resize(n, n);
    eigenvalues_.resize(n);
    int selected = 0;
    const SpareColumn padding(triangle_);
    check(LAPACKE_zgees(LAPACK_COL_MAJOR, 'V', 'N', nullptr, n, triangle_.data(), n, &selected,
                        eigenvalues_.data(), vectors_.data(), n));
  }
}

Matrix<Complex> SchurForm::times_triangle(const Matrix<Complex> &x) const {
  if (is_diagonal())
    return x * eigenvalues_.asDiagonal();
  return x * triangle_;
}

void SchurForm::divide(const Vector<Complex> &points, Index k, Matrix<Complex> &x) const {
  for (Index s = 0; s < points.size(); ++s) {
    const Complex gap = points[s] - eigenvalues_[k];
    x(s, k) *= std::conj(gap) / std::norm(gap);
  }
}

void SchurForm::resolve_rows(const Vector<Complex> &points, Matrix<Complex> &x) const {
  for (Index k = 0; k < x.cols(); ++k) {
    if (!is_diagonal() && k > 0)
      x.col(k).noalias() += x.leftCols(k) * triangle_.col(k).head(k);
    divide(points, k, x);
  }
}

void SchurForm::resolve_columns(const Vector<Complex> &points, Matrix<Complex> &x) const {
  for (Index k = x.cols() - 1; k >= 0; --k) {
    const Index later = x.cols() - 1 - k;
    if (!is_diagonal() && later > 0) {
      const Vector<Complex> row = triangle_.row(k).tail(later);
      x.col(k).noalias() += x.rightCols(later) * row;
    }
    divide(points, k, x);
  }
}

} // namespace resolvent
