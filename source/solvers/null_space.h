#pragma once

#include "solvers/parts.h"

namespace resolvent {

/// Vectors N that K annihilates. They are orthogonal under M, and each lives on one part, so the
/// work does not grow with the number of parts. All but count() is collective.
class NullSpace {
public:
  /// The vectors that are 1 on a part, whose amounts are the means.
  NullSpace(Pencil &pencil, const Parts &parts);
  /// Each part has vectors of norm 1 in some of the columns, and zeros in the others.
  NullSpace(Pencil &pencil, const Parts &parts, Matrix<double> vectors);

  Index count() const { return resolvent::count(slots_); }
  /// The amounts a for which x - N a is orthogonal to N.
  Vector<double> of(In<double> x) const;
  /// Subtracts N a and returns a.
  Vector<double> remove(Out<double> x) const;
  void add(In<double> amounts, Out<double> x) const;

  /// P x, for the projection P that removes N.
  void project(Out<double> x) const { add(-of(x), x); }
  /// P* b, which is M P x for b = M x. Returns the amounts of that x. Not for constants.
  Vector<double> project_load(Out<double> b) const;

private:
  void find_duals(Pencil &pencil, const Matrix<double> &vectors);

  PartAlgebra parts_;
  /// The constants have no columns here.
  Matrix<double> vectors_;
  /// M N, scaled to give the amounts.
  Matrix<double> duals_;
  /// Where each amount is in a matrix with a row for each part and a column for each column.
  std::vector<Index> slots_;
};

} // namespace resolvent
