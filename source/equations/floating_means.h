#pragma once

#include "solvers/pencil.h"

namespace resolvent {

/// The means of a field over the parts on which K annihilates constants. All is collective.
class FloatingMeans {
public:
  /// Finds no parts unless K is symmetric.
  explicit FloatingMeans(Pencil &pencil);

  Index count() const { return parts_.count; }
  /// Weighted by M.
  Vector<double> of(In<double> field) const;
  /// Subtracts the means and returns them.
  Vector<double> remove(Out<double> field) const;
  void add(In<double> means, Out<double> field) const;

private:
  Communicator communicator_;
  FloatingParts parts_;
  /// Each unknown's share of the mass of its part.
  Vector<double> shares_;
};

} // namespace resolvent
