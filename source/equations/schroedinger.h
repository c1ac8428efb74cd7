#pragma once

#include "equations/pencil_operator.h"

namespace resolvent {

/// M u' + i K u = 0, with B = M and B A = -iK.
class SchroedingerOperator : public PencilOperator<Complex> {
public:
  explicit SchroedingerOperator(Pencil &pencil);

  void weigh(In<Complex> x, Out<Complex> result) override;
  void apply_weighted(In<Complex> x, In<Complex> weighted, Out<Complex> result) override;
  double apply(In<Complex> x, const Vector<Complex> *weighted_load, double accuracy,
               Out<Complex> result) override;
  FrequencyEdge frequencies(In<Complex> x, double span) override;
  Costs costs() const override;

private:
  std::unique_ptr<ShiftedSolver<Complex>> set_up(double h) override {
    return make_complex_solver(pencil(), h);
  }
};

} // namespace resolvent
