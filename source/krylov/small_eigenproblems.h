#pragma once

#include "base/failure.h"
#include "base/types.h"

namespace resolvent {

/// The ascending eigenvalues of a Hermitian matrix, which is replaced by its eigenvectors.
Vector<double> diagonalize_hermitian(Matrix<Complex> &matrix);
/// The eigenvectors of a symmetric matrix that are orthonormal under a positive definite one.
Matrix<double> eigenvectors_of_pencil(Matrix<double> matrix, Matrix<double> gram);
/// The eigenvalues of any matrix. `vectors` gets its eigenvectors, each of norm 1.
Vector<Complex> diagonalize_general(Matrix<double> matrix, Matrix<Complex> &vectors);
Vector<Complex> diagonalize_general(Matrix<Complex> matrix, Matrix<Complex> &vectors);
/// Replaces a matrix Q T Q* by the triangle T, and returns Q.
Matrix<Complex> triangularize(Matrix<Complex> &matrix);
/// Not finite if the matrix is singular.
Vector<Complex> first_column_of_inverse(Matrix<Complex> matrix);

/// The LU factors of a small matrix. A singular one gives solutions that are not finite.
class SmallLu {
public:
  explicit SmallLu(Matrix<Complex> matrix);
  Vector<Complex> solve(Vector<Complex> b) const;

private:
  Matrix<Complex> factors_;
  std::vector<int> pivots_;
};

/// The largest Re x* L x over unit vectors, less what rounding explains.
double growth_rate(const Matrix<double> &matrix);
double growth_rate(const Matrix<Complex> &matrix);
/// Throws if a projected operator with this growth rate cannot come from a dissipative one.
void check_growth(double rate, double horizon);

} // namespace resolvent
