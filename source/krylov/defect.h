#pragma once

#include "krylov/basis.h"

#include <functional>

namespace resolvent {

/// The residual of a basis in the coordinates X of a small matrix T with L X = X T. It is
/// c(Z) (V₊ E + F (I - L)) X with E = H (I - L) - I in a resolvent space, and (V₊ (H - L) + F) X
/// otherwise. T stands in for L, so that the error of the decomposition is part of it.
struct Defect {
  /// E X is a vector of norm 1 times this row, if the solves are exact.
  Eigen::RowVectorXcd leading;
  /// The rest of E X, on top of what F multiplies times the norms of F's columns.
  Matrix<Complex> minor;
};

using MatrixMap = std::function<Matrix<Complex>(const Matrix<Complex> &)>;

/// The maps multiply from the right by T and by (I - T)⁻¹.
template <typename Scalar>
Defect defect_of(const Basis<Scalar> &basis, const Matrix<Complex> &coordinates,
                 const MatrixMap &times_matrix, const MatrixMap &times_resolvent);

} // namespace resolvent
