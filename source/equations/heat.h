#pragma once

#include "equations/pencil_operator.h"
#include "solvers/null_space.h"

namespace resolvent {

/// M u' + K u = 0, with B = M and B A = -K.
class HeatOperator : public PencilOperator<double> {
public:
  /// Collective.
  explicit HeatOperator(Pencil &pencil)
      : PencilOperator(pencil), null_space_(pencil.null_space()) {}

  Structure structure() const override {
    return pencil().is_symmetric() ? Structure::self_adjoint : Structure::dissipative;
  }
  void weigh(In<double> x, Out<double> result) override { pencil().apply_mass(x, result); }
  void apply_weighted(In<double> x, In<double> weighted, Out<double> result) override;
  double apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
               Out<double> result) override;

  // With its mean kept out of the basis, an insulated body keeps its heat to rounding.
  Index null_dimension() const override { return null_space_->count(); }
  Vector<double> remove_null_part(Out<double> x) override { return null_space_->remove(x); }
  void add_null_part(In<double> amounts, Out<double> x) override { null_space_->add(amounts, x); }
  Vector<double> drift(In<double> /*x*/) override {
    return Vector<double>::Zero(null_space_->count());
  }

private:
  std::unique_ptr<ShiftedSolver<double>> set_up(double h) override {
    return make_solver(pencil(), {1, h});
  }

  std::shared_ptr<const NullSpace> null_space_;
  Vector<double> force_;
};

} // namespace resolvent
