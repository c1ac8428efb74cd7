#pragma once

#include "equations/floating_means.h"
#include "equations/pencil_operator.h"
#include "integrators/second_order_system.h"

namespace resolvent {

/// M u'' + D u' + K u = 0 for the state (u, v = u'), with B = diag(K, M) and B A = [0 K; -K -D].
class WaveOperator : public PencilOperator<double>, public SecondOrderSystem {
public:
  /// Collective.
  explicit WaveOperator(Pencil &pencil);

  Index size() const override { return 2 * half_; }
  Structure structure() const override {
    return pencil().has_damping() ? Structure::dissipative : Structure::skew_adjoint;
  }
  void weigh(In<double> x, Out<double> result) override;
  void apply_weighted(In<double> x, In<double> weighted, Out<double> result) override;
  double solve(double h, In<double> x, In<double> weighted, double accuracy,
               Out<double> result) override;
  double apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
               Out<double> result) override;
  void kick(In<double> u, const Vector<double> *weighted_load, double step, double accuracy,
            Out<double> v) override;

  Index null_dimension() const override { return means_.count(); }
  Vector<double> remove_null_part(Out<double> x) override { return means_.remove(x.head(half_)); }
  void add_null_part(In<double> amounts, Out<double> x) override {
    means_.add(amounts, x.head(half_));
  }
  Vector<double> drift(In<double> x) override { return means_.of(x.tail(half_)); }

  double guess_frequency(In<double> x, double level) override;
  Costs costs() const override;

private:
  std::unique_ptr<ShiftedSolver<double>> set_up(double h) override {
    return make_solver(pencil(), {1, h * h, pencil().has_damping() ? h : 0});
  }

  Index half_;
  FloatingMeans means_;
  Vector<double> force_;
};

} // namespace resolvent
