#pragma once

#include "equations/floating_means.h"
#include "equations/pencil_operator.h"

namespace resolvent {

/// M u' + K u = 0, with B = M and B A = -K.
class HeatOperator : public PencilOperator<double> {
public:
  /// Collective.
  explicit HeatOperator(Pencil &pencil) : PencilOperator(pencil), means_(pencil) {}

  Structure structure() const override {
    return pencil().is_symmetric() ? Structure::self_adjoint : Structure::dissipative;
  }
  void weigh(In<double> x, Out<double> result) override { pencil().apply_mass(x, result); }
  void apply_weighted(In<double> x, In<double> weighted, Out<double> result) override;
  double apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
               Out<double> result) override;

  // With its mean kept out of the basis, an insulated body keeps its heat to rounding.
  Index null_dimension() const override { return means_.count(); }
  Vector<double> remove_null_part(Out<double> x) override { return means_.remove(x); }
  void add_null_part(In<double> amounts, Out<double> x) override { means_.add(amounts, x); }
  Vector<double> drift(In<double> /*x*/) override { return Vector<double>::Zero(means_.count()); }

private:
  std::unique_ptr<ShiftedSolver<double>> set_up(double h) override {
    return make_solver(pencil(), {1, h});
  }

  FloatingMeans means_;
  Vector<double> force_;
};

} // namespace resolvent
