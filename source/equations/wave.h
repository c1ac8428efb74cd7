#pragma once

#include "equations/pencil_null_modes.h"
#include "equations/pencil_operator.h"

#include <optional>

namespace resolvent {

/// M u'' + D u' + K u = 0 for the state (u, v = u'), with B = diag(K, M) and B A = [0 K; -K -D].
class WaveOperator : public PencilOperator<double>,
                     public Adjoint<double>,
                     public SecondOrderSystem {
public:
  /// Collective.
  explicit WaveOperator(Pencil &pencil);

  const Communicator &communicator() const override { return pencil().communicator(); }
  void weigh(In<double> x, Out<double> result) override;
  void apply_weighted(In<double> x, In<double> weighted, Out<double> result) override;
  void apply_both_weighted(In<double> x, In<double> weighted, Out<double> result,
                           Out<double> of_adjoint) override;
  double apply(In<double> x, const Vector<double> *weighted_load, double accuracy,
               Out<double> result) override;

  Norm own_norm() const override { return Norm::energy; }
  double other_norm(In<double> x) override { return weighted_norm(Weight::mass, x.head(half_)); }
  double certain_lowest_frequency(double seen) override;

  FrequencyEdge frequencies(In<double> x, double span) override;
  double radius() override { return std::sqrt(pencil().guess_largest_eigenvalue()); }
  Costs costs() const override;

  void kick(In<double> u, const Vector<double> *weighted_load, double step, double accuracy,
            Out<double> v) override;
  void apply_matrices(In<double> x, Out<double> of_mass, Out<double> of_stiffness) override {
    pencil().apply_matrices(x, of_mass, of_stiffness);
  }
  double solve_profile(double h, In<double> b, double accuracy, Out<double> x) override {
    return solve_shifted({h, accuracy, false}, b, x);
  }
  const Vector<double> *inverse_of_diagonal_mass() override {
    return pencil().has_diagonal_mass() ? &inverse_mass() : nullptr;
  }
  double highest_frequency_in(In<double> profile) override;
  void stream_stiffness(In<double> x, const RowSink<double> &sink) override {
    pencil().stream_stiffness(x, sink);
  }
  void stream_stiffness(In<Complex> x, const RowSink<Complex> &sink) override {
    pencil().stream_stiffness(x, sink);
  }
  Vector<double> remove_means(Out<double> profile) override { return null_modes_.remove(profile); }
  void add_means(In<double> means, Out<double> profile) override {
    null_modes_.add(means, profile);
  }

private:
  double resolve(const Solve &how, In<double> x, In<double> weighted, Out<double> result) override;
  std::unique_ptr<ShiftedSolver<double>> set_up(double h) override {
    return make_solver(pencil(), {1, h * h, pencil().has_damping() ? h : 0});
  }

  Index half_;
  PencilNullModes null_modes_;
  Vector<double> force_;
  /// It is found when it is first asked for.
  std::optional<double> lowest_frequency_;
};

} // namespace resolvent
