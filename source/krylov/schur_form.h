#pragma once

#include "krylov/small_eigenproblems.h"

namespace resolvent {

/// L = Q T Q* for a small matrix.
class SchurForm {
public:
  explicit SchurForm(Matrix<Complex> matrix);

  const Matrix<Complex> &vectors() const { return vectors_; }
  const Matrix<Complex> &triangle() const { return triangle_; }
  const Vector<Complex> &eigenvalues() const { return eigenvalues_; }

  /// Multiplies row s of X by (z_s - T)⁻¹ from the right.
  void resolve_rows(const Vector<Complex> &points, Matrix<Complex> &x) const;
  /// Multiplies row s of X, taken as a column, by (z_s - T)⁻¹ from the left.
  void resolve_columns(const Vector<Complex> &points, Matrix<Complex> &x) const;

private:
  void divide(const Vector<Complex> &points, Index k, Matrix<Complex> &x) const;

  Matrix<Complex> triangle_;
  Matrix<Complex> vectors_;
  Vector<Complex> eigenvalues_;
};

} // namespace resolvent
