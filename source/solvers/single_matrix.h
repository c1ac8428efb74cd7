#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// A copy of a matrix for preconditioners, made for fast products: rounded to single precision, and
/// stored in slices of rows that are multiplied side by side.
class SingleMatrix {
public:
  explicit SingleMatrix(const SparseMatrix &matrix);
  /// Collective.
  void multiply(In<double> x, const RowSink<double> &sink) const;

private:
  struct GhostEntry {
    Index row;
    Index ghost;
    double value;
  };

  Index rows_;
  Exchange ghosts_;
  /// A slice holds the first entries of its rows, then their second ones and so on, padded with
  /// zeros. Only owned columns are in it.
  std::vector<Index> slice_offsets_;
  Vector<int> indices_;
  Vector<float> values_;
  /// By row.
  std::vector<GhostEntry> ghost_entries_;
};

} // namespace resolvent
