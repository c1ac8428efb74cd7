#pragma once

#include "solvers/sparse_pattern.h"

#include <Eigen/SparseCore>

namespace resolvent {

/// The relative error of an entry that was assembled in double precision: a sum over a few dozen
/// cells and quadrature points, each term rounded a few times.
constexpr double assembly_rounding = 16 * epsilon;

/// A matrix that lives on one rank.
using LocalMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using MatrixView = Eigen::Ref<const LocalMatrix, Eigen::StandardCompressedFormat>;

/// One rank's contribution to a matrix. Entry (i, j) belongs to (rows[i], columns[j]).
struct MatrixBlock {
  MatrixView entries;
  const std::vector<int> &rows;
  const std::vector<int> &columns;
};

/// A rank's rows of a matrix whose unknowns are numbered rank by rank, as libraries want it.
struct ConsecutiveRows {
  int first;
  std::vector<int> lengths;
  /// Each of the matrix's values has its column here.
  std::vector<int> columns;
};

/// A square matrix whose rows are spread over the ranks. Copies share their storage, which never
/// changes. All but the accessors is collective.
class SparseMatrix {
public:
  /// Adds up the blocks of all ranks.
  SparseMatrix(const Distribution &distribution, const MatrixBlock &block);

  const SparsePattern &pattern() const { return *pattern_; }
  const Vector<double> &values() const { return *values_; }
  Entries entries() const { return {values_->data(), row_sums_ ? row_sums_->data() : nullptr}; }
  const Distribution &distribution() const { return pattern_->distribution(); }
  double nonzeros() const { return pattern_->nonzeros(); }
  /// Takes over the other's pattern if it is the same on all ranks, which saves memory and passes.
  void share_pattern(const SparseMatrix &other);

  void multiply(In<double> x, Out<double> y) const;
  void multiply(In<Complex> x, Out<Complex> y) const;
  /// Multiplies with sums in extended precision, which is far slower.
  Vector<double> precise_product(In<double> x) const;
  /// |A| |x|
  Vector<double> absolute_product(In<double> x) const;
  Vector<double> diagonal() const;
  /// Those that the matrix was given, or else those of its entries in extended precision.
  Vector<double> row_sums() const;

  /// The matrix that has these row sums and this one's entries off the diagonal, as far as
  /// products go. All else sees the stored diagonal.
  SparseMatrix with_row_sums(Vector<double> sums) const;
  /// Other entries on the same pattern.
  SparseMatrix with_values(Vector<double> values) const;
  /// The diagonal must be in the pattern.
  SparseMatrix plus_diagonal(In<double> diagonal) const;
  /// factor·this + other_factor·other. The other must have no entry outside this one's pattern.
  SparseMatrix combined(double factor, double other_factor, const SparseMatrix &other) const;
  SparseMatrix transposed() const;

  /// This rank's rows, with the pattern's local columns.
  Eigen::Map<const LocalMatrix> local_rows() const;
  ConsecutiveRows consecutive_rows() const;
  /// The number that each local column has there. Collective.
  std::vector<int> consecutive_columns() const;

private:
  std::shared_ptr<const SparsePattern> pattern_;
  std::shared_ptr<const Vector<double>> values_;
  std::shared_ptr<const Vector<double>> row_sums_;
};

} // namespace resolvent
