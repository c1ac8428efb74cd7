#pragma once

#include "solvers/sparse_pattern.h"

#include <Eigen/SparseCore>

namespace resolvent {

/// A matrix that lives on one rank.
using LocalMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using MatrixView = Eigen::Ref<const LocalMatrix, Eigen::StandardCompressedFormat>;

/// One rank's contribution to a matrix. Entry (i, j) belongs to (rows[i], columns[j]).
struct MatrixBlock {
  MatrixView entries;
  const std::vector<int> &rows;
  const std::vector<int> &columns;
};

/// A matrix whose rows are spread over the ranks. Copies share their storage, which never changes.
/// All but the accessors is collective.
class SparseMatrix {
public:
  /// Adds up the blocks of all ranks.
  SparseMatrix(const Distribution &rows, const Distribution &columns, const MatrixBlock &block);
  /// The same for a square matrix.
  SparseMatrix(const Distribution &distribution, const MatrixBlock &block)
      : SparseMatrix(distribution, distribution, block) {}

  const SparsePattern &pattern() const { return *pattern_; }
  const Vector<double> &values() const { return *values_; }
  const Distribution &distribution() const { return pattern_->rows(); }
  double nonzeros() const { return pattern_->nonzeros(); }
  /// Takes over the other's pattern if it is the same on all ranks, which saves memory and passes.
  void share_pattern(const SparseMatrix &other);

  void multiply(In<double> x, Out<double> y) const;
  void multiply(In<Complex> x, Out<Complex> y) const;
  Vector<double> diagonal() const;
  /// Judged by x* A y - y* A x for rough x and y.
  bool is_symmetric() const;

  /// factor·this + other_factor·other. The other must have no entry outside this one's pattern.
  SparseMatrix combined(double factor, double other_factor, const SparseMatrix &other) const;
  SparseMatrix transposed() const;

  /// This rank's rows, with the pattern's local columns.
  Eigen::Map<const LocalMatrix> local_rows() const;
  /// The whole of a square matrix on the rank that holds all of `root`.
  SparseMatrix gathered(const Distribution &root) const;

private:
  std::shared_ptr<const SparsePattern> pattern_;
  std::shared_ptr<const Vector<double>> values_;
};

} // namespace resolvent
