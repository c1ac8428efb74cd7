#pragma once

#include "equations/pencil_null_modes.h"
#include "equations/pencil_operator.h"

namespace resolvent {

/// M u' + K u = 0, with B = M and B A = -K.
class HeatOperator : public PencilOperator<double> {
public:
  /// Collective.
  explicit HeatOperator(Pencil &pencil)
      : PencilOperator(pencil, pencil.size(),
                       pencil.is_symmetric() ? Structure::self_adjoint : Structure::dissipative),
        null_modes_(pencil, false) {
    // With its mean kept out of the basis, an insulated body keeps its heat to rounding.
    extras().null_modes = &null_modes_;
  }

  void weigh(In<double> x, Out<double> result) override { pencil().apply_mass(x, result); }
  void apply_weighted(In<double> x, In<double> weighted, Out<double> result) override;
  double apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
               Out<double> result) override;

private:
  std::unique_ptr<ShiftedSolver<double>> set_up(double h) override {
    return make_solver(pencil(), {1, h});
  }

  PencilNullModes null_modes_;
  Vector<double> force_;
};

} // namespace resolvent
