#pragma once

#include "equations/pencil_operator.h"

namespace resolvent {

/// M u' + K u = 0, with B = M and B A = -K.
class HeatOperator : public PencilOperator<double> {
public:
  using PencilOperator::PencilOperator;

  Structure structure() const override {
    return pencil().is_symmetric() ? Structure::self_adjoint : Structure::dissipative;
  }
  void weigh(In<double> x, Out<double> result) override { pencil().apply_mass(x, result); }
  void apply_weighted(In<double> x, In<double> weighted, Out<double> result) override;
  double solve(double h, In<double> x, In<double> weighted, double accuracy,
               Out<double> result) override;
  double apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
               Out<double> result) override;
  double guess_frequency(In<double> x, double level) override;

private:
  std::unique_ptr<ShiftedSolver<double>> set_up(double h) override {
    return make_solver(pencil(), {1, h});
  }

  Vector<double> force_;
};

} // namespace resolvent
