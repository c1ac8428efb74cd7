#pragma once

#include "solvers/pencil.h"

namespace resolvent {

/// Another pencil with K - `level`·M in place of K, for a Schrödinger equation in a frame that
/// turns, or for heat that may grow.
class LoweredPencil : public Pencil {
public:
  /// Keeps a reference to the pencil. `depth` is about the well_depth() that is left.
  LoweredPencil(Pencil &pencil, double level, double depth)
      : pencil_(pencil), level_(level), depth_(depth) {}

  const Communicator &communicator() const override { return pencil_.communicator(); }
  Index size() const override { return pencil_.size(); }
  bool is_symmetric() const override { return pencil_.is_symmetric(); }
  bool has_diagonal_mass() const override { return pencil_.has_diagonal_mass(); }

  void apply_mass(In<double> x, Out<double> y) override { pencil_.apply_mass(x, y); }
  void apply_mass_to_pair(In<Complex> x, Out<Complex> y) override {
    pencil_.apply_mass_to_pair(x, y);
  }
  void apply_stiffness(In<double> x, Out<double> y) override {
    of_mass_.resize(size());
    pencil_.apply_matrices(x, of_mass_, y);
    y -= level_ * of_mass_;
  }
  using Pencil::stream_stiffness;
  void stream_stiffness(In<Complex> x, const RowSink<Complex> &sink) override {
    of_pair_.resize(size());
    pencil_.apply_mass_to_pair(x, of_pair_);
    pencil_.stream_stiffness(x, RowSink<Complex>([&](Index first, In<Complex> rows) {
                               auto lowered = of_pair_.segment(first, rows.size());
                               lowered = rows - level_ * lowered;
                               sink(first, lowered);
                             }));
  }
  Vector<double> mass_diagonal() override { return pencil_.mass_diagonal(); }

  std::unique_ptr<ShiftedSystem<double>> system(const Weights &weights) override {
    return pencil_.shifted({weights.mass - level_ * weights.stiffness, weights.stiffness});
  }
  std::unique_ptr<ShiftedSystem<Complex>> factorize_complex(double h, double level) override {
    return pencil_.shifted_complex(h, level + level_);
  }

  long reuses() const override { return pencil_.reuses(); }

  double well_depth() override {
    return std::min(2 * depth_, std::max(pencil_.well_depth() + level_, 0.0));
  }
  double guess_largest_eigenvalue() override {
    // A guess is up to three times the largest quotient of the diagonals, and at least that.
    const double whole = pencil_.guess_largest_eigenvalue();
    return std::max(
        {whole - (has_diagonal_mass() ? 1 : 3) * std::max(level_, 0.0), 0.1 * whole, depth_});
  }
  Costs costs() const override { return pencil_.costs(); }
  std::string solver_name() const override { return pencil_.solver_name(); }
  bool has_foreign_solver() const override { return pencil_.has_foreign_solver(); }

private:
  Pencil &pencil_;
  double level_;
  double depth_;
  Vector<double> of_mass_;
  Vector<Complex> of_pair_;
};

} // namespace resolvent
