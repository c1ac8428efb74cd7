// Our own, because workload D takes ten times as long with BoomerAMG; see `benchmarks/run parts`.

#include "system/lattice/five_point_pencil.h"

#include "base/vector_kernels.h"
#include "solvers/factorization.h"

namespace resolvent {
namespace {

/// A symmetric V-cycle in single precision, which halves its memory traffic. CG around it restores
/// the digits.
class MultigridSystem : public ShiftedSystem<double> {
public:
  MultigridSystem(const FivePointStencil &stencil, bool holds_grid)
      : stencil_(stencil), centre_(stencil.mass + 4 * stencil.stiffness) {
    if (!holds_grid)
      return;
    FivePointStencil level{stencil.side, stencil.mass / centre_, stencil.stiffness / centre_};
    for (;; level = {level.side / 2, 4 * level.mass, level.stiffness}) {
      levels_.push_back({level, FramedGrid(level.side), FramedGrid(level.side)});
      // Where the mass term has taken over, smoothing alone solves.
      if (level.mass > 4 * level.stiffness)
        return;
      if (level.side < 8 || level.side % 2 == 0)
        break;
    }
    const LocalMatrix coarsest = level.assembled();
    coarse_solver_ = std::make_unique<Cholesky>(coarsest);
    coarse_solver_->factorize(coarsest);
  }

  void multiply(In<double> x, Out<double> y) override { stencil_.apply(x, y); }
  bool is_exact() const override { return false; }

  void precondition(In<double> x, Out<double> y) override {
    // Scaled, any right-hand side fits the range of single precision.
    const double scale = std::sqrt(dot(x, x));
    if (scale < std::numeric_limits<double>::min()) {
      y.setZero();
      return;
    }
    levels_.front().b.store(x, 1 / scale);
    cycle(0);
    levels_.front().x.load(scale / centre_, y);
  }

private:
  struct Level {
    FivePointStencil stencil;
    FramedGrid b;
    FramedGrid x;
  };

  void cycle(std::size_t depth) {
    constexpr int sweeps = 2;
    Level &level = levels_[depth];
    const bool coarsest = depth + 1 == levels_.size();
    if (coarsest && coarse_solver_) {
      Vector<double> values(level.b.side() * level.b.side());
      level.b.load(1, values);
      coarse_solver_->solve(values, values);
      level.x.store(values, 1);
      return;
    }
    smooth(level.stencil, level.b, sweeps, 0, true, level.x);
    if (!coarsest) {
      restrict_residual(level.stencil, level.b, level.x, levels_[depth + 1].b);
      cycle(depth + 1);
      add_interpolated(levels_[depth + 1].x, level.x);
    }
    smooth(level.stencil, level.b, sweeps, 1, false, level.x);
  }

  FivePointStencil stencil_;
  double centre_;
  std::vector<Level> levels_;
  std::unique_ptr<Cholesky> coarse_solver_;
};

} // namespace

std::unique_ptr<ShiftedSystem<double>> FivePointPencil::system(const Weights &weights) {
  const FivePointStencil shifted{stiffness_.side,
                                 weights.mass * mass_ + weights.stiffness * stiffness_.mass,
                                 weights.stiffness * stiffness_.stiffness};
  return std::make_unique<MultigridSystem>(shifted, communicator_.is_root());
}

} // namespace resolvent
