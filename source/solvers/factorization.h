#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// CHOLMOD on one rank. The ordering is kept for later matrices of the same pattern.
class Cholesky {
public:
  /// Orders the unknowns; nothing is factorised yet.
  explicit Cholesky(const MatrixView &pattern);
  ~Cholesky();

  /// Both are infinite if the factor has more entries than an int can count.
  double operations() const;
  double factor_entries() const;
  /// Returns false if the matrix is not positive definite, or the factor is too large.
  bool factorize(const MatrixView &matrix);
  void solve(In<double> b, Out<double> x);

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
