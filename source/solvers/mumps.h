#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_matrix.h"

namespace resolvent {

/// By MUMPS's numbers. A complex symmetric matrix is not Hermitian.
enum class MatrixKind { general = 0, positive_definite = 1, symmetric = 2 };

/// Factorises the matrix that has these values on the pattern of `pattern`, on all ranks, and
/// returns the solver. That is empty if the matrix is singular, not of its kind or too large.
/// Collective.
template <typename Scalar>
LinearMap<Scalar> factorize_with_mumps(const SparseMatrix &pattern, In<Scalar> values,
                                       MatrixKind kind);

} // namespace resolvent
