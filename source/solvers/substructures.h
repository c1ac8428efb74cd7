#pragma once

#include "solvers/factorization.h"

#include <optional>

namespace resolvent {

/// Unknowns without which no entry of the matrix joins two ranks, by their numbers in
/// ConsecutiveRows. They are ascending, and the same on all ranks.
using Interface = std::vector<int>;

/// Nothing if a dense matrix on it would be too expensive. Collective.
std::optional<Interface> find_narrow_interface(const SparseMatrix &matrix);

/// Cholesky's method on a few ranks. Each eliminates its inner unknowns with CHOLMOD, and all solve
/// the dense system that remains on the interface, so that a solve takes one reduction. All but the
/// accessors is collective.
class Substructures {
public:
  /// Orders the unknowns; nothing is factorised yet.
  Substructures(const SparseMatrix &pattern, Interface interface);

  /// Counts the operations of all ranks together.
  double operations() const { return operations_; }
  /// On the rank that has most.
  double factor_entries() const { return factor_entries_; }
  /// Returns false if the matrix is not positive definite, or a factor is too large.
  bool factorize(const SparseMatrix &matrix);
  void solve(In<double> b, Out<double> x);

private:
  Matrix<double> interface_block(const SparseMatrix &matrix) const;
  LocalMatrix local_block(const SparseMatrix &matrix, const Matrix<double> &of_interface) const;

  Communicator ranks_;
  Interface interface_;
  /// For each local column, its place in the interface, or -1.
  std::vector<int> interface_places_;
  std::vector<int> inner_rows_;
  std::vector<int> interface_rows_;
  /// The places in the interface that this rank has columns for. In the local block they follow the
  /// inner unknowns.
  std::vector<int> touched_;
  /// For each local column, its place in the local block, or -1.
  std::vector<int> block_places_;
  std::optional<Cholesky> local_;
  /// The lower triangle holds the factor of the interface's Schur complement.
  Matrix<double> dense_factor_;
  double operations_ = 0;
  double factor_entries_ = 0;
  Vector<double> work_;
};

} // namespace resolvent
