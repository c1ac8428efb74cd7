#include "krylov/schur_form.h"

namespace resolvent {

SchurForm::SchurForm(Matrix<Complex> matrix)
    : triangle_(std::move(matrix)), vectors_(triangularize(triangle_)),
      eigenvalues_(triangle_.diagonal()) {}

void SchurForm::divide(const Vector<Complex> &points, Index k, Matrix<Complex> &x) const {
  for (Index s = 0; s < points.size(); ++s) {
    const Complex gap = points[s] - eigenvalues_[k];
    x(s, k) *= std::conj(gap) / std::norm(gap);
  }
}

void SchurForm::resolve_rows(const Vector<Complex> &points, Matrix<Complex> &x) const {
  for (Index k = 0; k < x.cols(); ++k) {
    if (k > 0)
      x.col(k).noalias() += x.leftCols(k) * triangle_.col(k).head(k);
    divide(points, k, x);
  }
}

void SchurForm::resolve_columns(const Vector<Complex> &points, Matrix<Complex> &x) const {
  for (Index k = x.cols() - 1; k >= 0; --k) {
    const Index later = x.cols() - 1 - k;
    if (later > 0) {
      const Vector<Complex> row = triangle_.row(k).tail(later);
      x.col(k).noalias() += x.rightCols(later) * row;
    }
    divide(points, k, x);
  }
}

} // namespace resolvent
