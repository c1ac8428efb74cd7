#pragma once

#include "solvers/null_space.h"

namespace resolvent {

/// The null space of K, in the u of a state. Where the state has a velocity, that makes it drift.
class PencilNullModes final : public NullModes<double> {
public:
  /// Collective.
  PencilNullModes(Pencil &pencil, bool has_velocity)
      : space_(pencil.null_space()), length_(pencil.size()), has_velocity_(has_velocity) {}

  Index count() const override { return space_->count(); }
  Vector<double> remove(Out<double> x) const override { return space_->remove(x.head(length_)); }
  void add(In<double> amounts, Out<double> x) const override {
    space_->add(amounts, x.head(length_));
  }
  Vector<double> drift(In<double> x) const override {
    return has_velocity_ ? space_->of(x.tail(length_)) : Vector<double>::Zero(count()).eval();
  }

private:
  std::shared_ptr<const NullSpace> space_;
  Index length_;
  bool has_velocity_;
};

} // namespace resolvent
