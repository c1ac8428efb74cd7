#pragma once

#include "solvers/null_space.h"

namespace resolvent {

/// The amounts of K's null vectors in a field: its means over the floating parts, or for matrices
/// from elsewhere its rigid motions. All is collective.
class FloatingMeans {
public:
  /// Finds none unless K is symmetric.
  explicit FloatingMeans(Pencil &pencil) : space_(pencil.null_space()) {}

  Index count() const { return space_->count(); }
  /// Weighted by M.
  Vector<double> of(In<double> field) const { return space_->of(field); }
  /// Subtracts the means and returns them.
  Vector<double> remove(Out<double> field) const { return space_->remove(field); }
  void add(In<double> means, Out<double> field) const { space_->add(means, field); }

private:
  std::shared_ptr<const NullSpace> space_;
};

} // namespace resolvent
