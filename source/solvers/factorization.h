#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// What a factorisation in 3D would cost, far sooner than an ordering can tell. It goes by the
/// front that has passed half the unknowns on its way from the first.
double guess_factor_operations(const MatrixView &pattern);

/// CHOLMOD on one rank. The ordering is kept for later matrices of the same pattern.
class Cholesky {
public:
  /// Orders the unknowns; nothing is factorised yet. The last `kept` are not eliminated. Only the
  /// lower triangle of a matrix is read.
  explicit Cholesky(const MatrixView &pattern, Index kept = 0);
  ~Cholesky();

  /// Both are infinite if the factor has more entries than an int can count.
  double operations() const;
  double factor_entries() const;
  /// Returns false if the matrix is not positive definite, or the factor is too large.
  bool factorize(const MatrixView &matrix);
  /// What the elimination has left of the matrix on the kept unknowns.
  const Matrix<double> &schur_complement() const;
  /// `solve_kept` gets what it leaves of b there, and replaces that by the solution.
  void solve(In<double> b, Out<double> x, const std::function<void(Out<double>)> &solve_kept = {});

private:
  struct Data;
  std::unique_ptr<Data> data_;
};

/// UMFPACK on one rank.
template <typename Scalar>
class SparseLu {
public:
  explicit SparseLu(const Eigen::SparseMatrix<Scalar> &matrix);
  ~SparseLu();

  bool succeeded() const;
  void solve(In<Scalar> b, Out<Scalar> x) const;

private:
  struct Data;
  std::unique_ptr<Data> data_;
};

} // namespace resolvent
