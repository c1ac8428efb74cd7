#pragma once

#include "base/types.h"

#include <functional>

namespace resolvent {

/// A Cholesky factor as CHOLMOD stores it. Supernode s is a dense block by columns, which has the
/// columns from first_column[s] on and the rows listed from rows[first_row[s]] on, its own columns
/// first. The supernodes are in postorder.
struct Supernodes {
  int count;
  const int *first_column;
  const int *first_row;
  const int *first_value;
  const int *rows;
};

/// Solves with L L*. CHOLMOD's own solve calls BLAS four times for each supernode, which for the
/// many small ones of a mesh takes far longer than the arithmetic, and it runs on one thread.
class Substitution {
public:
  /// `order` has the unknown of each column. Both arguments must outlive this.
  Substitution(const Supernodes &factor, const int *order);

  /// Replaces the diagonal of a new factor by its reciprocals, as solve() needs it.
  void prepare(double *values) const;
  /// `midway` may change L⁻¹b, which it gets in the order of the columns.
  void solve(const double *values, In<double> b, Out<double> x,
             const std::function<void(Out<double>)> &midway);

private:
  /// Whole subtrees, which no other branch depends on. They reach the rows of the trunk through
  /// slots of their own, so that threads never write to the same entry.
  struct Branch {
    int begin;
    int end;
    int first_slot;
    std::vector<int> trunk_rows;
  };
  void find_branches();

  Supernodes factor_;
  const int *order_;
  std::vector<int> rows_;
  std::vector<Branch> branches_;
  std::vector<int> trunk_;
  int tallest_ = 0;
  /// The unknowns in the order of the columns, and then the slots.
  Vector<double> work_;
};

} // namespace resolvent
