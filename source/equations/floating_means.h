#pragma once

#include "solvers/pencil.h"

namespace resolvent {

/// The means of a field over the parts on which K annihilates constants. All is collective.
class FloatingMeans {
public:
  /// Finds no parts unless K is symmetric.
  explicit FloatingMeans(Pencil &pencil);

  Index count() const { return count_; }
  /// Weighted by M.
  Vector<double> of(In<double> field) const;
  /// Subtracts the means and returns them.
  Vector<double> remove(Out<double> field) const;
  void add(In<double> means, Out<double> field) const;

private:
  /// Consecutive unknowns of one part.
  struct Stretch {
    Index part;
    Index first;
    Index length;
  };

  Communicator communicator_;
  Index count_ = 0;
  std::vector<Stretch> stretches_;
  /// Each unknown's share of the mass of its part.
  Vector<double> shares_;
};

} // namespace resolvent
