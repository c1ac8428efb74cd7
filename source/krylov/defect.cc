#include "krylov/defect.h"

namespace resolvent {
namespace {

/// The left singular vector of a matrix that is close to rank one.
Vector<Complex> dominant_direction(const Matrix<Complex> &matrix) {
  Index column = 0;
  if (matrix.colwise().squaredNorm().maxCoeff(&column) == 0)
    return Vector<Complex>::Zero(matrix.rows());
  Vector<Complex> direction = matrix.col(column).normalized();
  for (int sweep = 0; sweep < 3; ++sweep)
    direction = (matrix * (matrix.adjoint() * direction).normalized()).normalized();
  return direction;
}

} // namespace

template <typename Scalar>
Defect defect_of(const Basis<Scalar> &basis, const Matrix<Complex> &coordinates,
                 const MatrixMap &times_matrix, const MatrixMap &times_resolvent) {
  const Index n = basis.dimension();
  const bool resolvent = basis.space() == KrylovSpace::resolvent;
  const Matrix<Complex> images = times_matrix(coordinates);
  Matrix<Complex> whole = basis.hessenberg().template cast<Complex>().eval() * coordinates;
  if (resolvent)
    whole -= times_matrix(whole);
  whole.topRows(n) -= resolvent ? coordinates : images;

  Vector<Complex> direction = Vector<Complex>::Zero(n + 1);
  // Unscaled, the rounding in the columns of huge eigenvalues would pass for the leading part.
  if (!basis.exhausted())
    direction = dominant_direction(resolvent ? times_resolvent(whole) : whole);
  Defect defect{direction.adjoint() * whole, Matrix<Complex>(2 * n + 1, n)};
  defect.minor.topRows(n + 1) = whole - direction * defect.leading;
  defect.minor.bottomRows(n) =
      basis.column_errors().asDiagonal() * (coordinates - (resolvent ? 1.0 : 0.0) * images);
  return defect;
}

template Defect defect_of(const Basis<double> &, const Matrix<Complex> &, const MatrixMap &,
                          const MatrixMap &);
template Defect defect_of(const Basis<Complex> &, const Matrix<Complex> &, const MatrixMap &,
                          const MatrixMap &);

} // namespace resolvent
