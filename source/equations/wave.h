#pragma once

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

  Index null_dimension() const override { return floating_.count; }
  Vector<double> remove_null_part(Out<double> x) override;
  void add_null_part(In<double> amounts, Out<double> x) override;
  Vector<double> drift(In<double> x) override { return means(x.tail(half_)); }

  double guess_frequency(In<double> x, double level) override;
  Costs costs() const override;

private:
  std::unique_ptr<ShiftedSolver<double>> set_up(double h) override {
    return make_solver(pencil(), {1, h * h, pencil().has_damping() ? h : 0});
  }
  /// The mean over each floating part.
  Vector<double> means(In<double> field) const;

  Index half_;
  FloatingParts floating_;
  /// Each unknown's share of the mass of its floating part.
  Vector<double> shares_;
  Vector<double> force_;
};

} // namespace resolvent
