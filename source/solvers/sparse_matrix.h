#pragma once

#include "solvers/distribution.h"

#include <Eigen/SparseCore>

class Epetra_CrsMatrix;

namespace resolvent {

/// A matrix that lives on one rank.
using LocalMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// A square matrix whose rows are spread over the ranks. All but the accessors is collective.
class SparseMatrix {
public:
  /// Adds up the blocks of all ranks. Entry (i, j) of a block goes to (rows[i], columns[j]).
  SparseMatrix(const Distribution &distribution, const LocalMatrix &block,
               const std::vector<int> &rows, const std::vector<int> &columns);

  const Distribution &distribution() const { return distribution_; }
  const Epetra_CrsMatrix &epetra() const { return *matrix_; }
  double nonzeros() const;

  void multiply(In<double> x, Out<double> y) const;
  Vector<double> diagonal() const;
  /// Judged by x* A y - y* A x for rough x and y.
  bool is_symmetric() const;

  SparseMatrix scaled(double factor) const;
  /// The other matrix must have no entry outside the pattern of this one.
  void add(double factor, const SparseMatrix &other);

  /// This rank's rows, with columns as in column_distribution().
  Eigen::Map<const LocalMatrix> local_rows() const;
  Distribution column_distribution() const;
  /// The whole matrix in the order of `root`, on the rank that holds all of `root`.
  LocalMatrix gathered(const Distribution &root) const;

private:
  SparseMatrix(Distribution distribution, std::shared_ptr<Epetra_CrsMatrix> matrix)
      : distribution_(std::move(distribution)), matrix_(std::move(matrix)) {}

  Distribution distribution_;
  std::shared_ptr<Epetra_CrsMatrix> matrix_;
};

} // namespace resolvent
