#pragma once

#include "base/threads.h"
#include "solvers/pencil.h"
#include "system/lattice/five_point.h"

namespace resolvent {

/// A multiple of the identity and a five-point stencil, without a stored matrix, solved by
/// geometric multigrid. The first rank holds everything.
class FivePointPencil : public Pencil {
public:
  FivePointPencil(const Communicator &communicator, double mass, const FivePointStencil &stiffness)
      : communicator_(communicator), mass_(mass), stiffness_(stiffness) {}

  const Communicator &communicator() const override { return communicator_; }
  Index size() const override {
    return communicator_.is_root() ? stiffness_.side * stiffness_.side : 0;
  }
  void apply_mass(In<double> x, Out<double> y) override { assign(y, mass_ * x); }
  void apply_stiffness(In<double> x, Out<double> y) override { stiffness_.apply(x, y); }
  void stream_stiffness(In<double> x, const RowSink<double> &sink) override {
    stiffness_.apply(x, sink);
  }
  using Pencil::stream_stiffness;
  Vector<double> mass_diagonal() override { return Vector<double>::Constant(size(), mass_); }
  std::unique_ptr<ShiftedSystem<double>> system(const Weights &weights) override;
  Vector<double> stiffness_of_constant() override {
    return communicator_.is_root() ? stiffness_.row_sums() : Vector<double>();
  }
  double well_depth() override { return std::max(-stiffness_.mass / mass_, 0.0); }
  double guess_largest_eigenvalue() override {
    return std::abs(stiffness_.mass + 8 * stiffness_.stiffness) / mass_;
  }
  Costs costs() const override { return {1200, 50, 80}; }
  std::string solver_name() const override { return "multigrid"; }

private:
  Communicator communicator_;
  double mass_;
  FivePointStencil stiffness_;
};

} // namespace resolvent
