#pragma once

#include "krylov/failure.h"
#include "krylov/types.h"

namespace resolvent {

/// L = Q T Q* for a small matrix. T is diagonal, with its entries exactly on their axis, unless L
/// is merely dissipative.
class SchurForm {
public:
  SchurForm(const Matrix<Complex> &matrix, Structure structure);

  bool is_diagonal() const { return triangle_.size() == 0; }
  const Matrix<Complex> &vectors() const { return vectors_; }
  const Vector<Complex> &eigenvalues() const { return eigenvalues_; }
  /// The largest Re x* L x over unit vectors, less what rounding explains.
  double growth_rate() const { return growth_rate_; }

  /// X T
  Matrix<Complex> times_triangle(const Matrix<Complex> &x) const;
  /// Multiplies row s of X by (z_s - T)⁻¹ from the right.
  void resolve_rows(const Vector<Complex> &points, Matrix<Complex> &x) const;
  /// Multiplies row s of X, taken as a column, by (z_s - T)⁻¹ from the left.
  void resolve_columns(const Vector<Complex> &points, Matrix<Complex> &x) const;

private:
  void divide(const Vector<Complex> &points, Index k, Matrix<Complex> &x) const;

  Matrix<Complex> vectors_;
  Matrix<Complex> triangle_;
  Vector<Complex> eigenvalues_;
  double growth_rate_ = 0;
};

/// The ascending eigenvalues of a Hermitian matrix, which is replaced by its eigenvectors.
Vector<double> diagonalize_hermitian(Matrix<Complex> &matrix);
/// The eigenvectors of a symmetric matrix that are orthonormal under a positive definite one.
Matrix<double> eigenvectors_of_pencil(Matrix<double> matrix, Matrix<double> gram);

/// Throws if a projected operator with this growth rate cannot come from a dissipative one.
void check_growth(double rate, double horizon);

} // namespace resolvent
