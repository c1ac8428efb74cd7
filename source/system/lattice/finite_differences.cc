#include "system/lattice/finite_differences.h"

#include "input/text.h"
#include "space/lattice/interior_lattice.h"
#include "space/lattice/trigonometric_transform.h"
#include "system/lattice/five_point_pencil.h"
#include "system/lattice/lattice_system.h"

#include <numeric>

namespace resolvent {
namespace {

class FiniteDifferences : public LatticeSystem {
public:
  FiniteDifferences(const Communicator &communicator, const Model &model, const Box &square)
      : LatticeSystem(model, 2, "finite differences"), space_(communicator, square),
        side_(space_.side()) {
    if (normalized(model.dirichlet_boundaries.text) != "all")
      model.dirichlet_boundaries.fail("finite differences need the value 'all' here");
    if (!reaction().is_uniform())
      reaction().setting().fail("must be constant for finite differences; use finite elements");
    const double area = std::pow(square.spacing(0), 2);
    mass_ = area * density();
    stiffness_ = {side_, area * reaction()({}, -1), diffusion()};
    const LinearSolver solver = model.solver.solver;
    if (solver == LinearSolver::automatic || solver == LinearSolver::multigrid) {
      pencil_ = std::make_unique<FivePointPencil>(communicator, mass_, stiffness_);
      return;
    }
    const Index side = space_.holds_nodes() ? side_ : 0;
    PencilBlocks blocks;
    blocks.mass = FivePointStencil{side, mass_, 0}.assembled();
    const FivePointStencil stencil{side, stiffness_.mass, stiffness_.stiffness};
    blocks.stiffness = stencil.assembled();
    blocks.rows.resize(side * side);
    std::iota(blocks.rows.begin(), blocks.rows.end(), 0);
    blocks.columns = blocks.rows;
    pencil_ = std::make_unique<SparsePencil>(
        Distribution(communicator, blocks.rows), blocks, model.solver,
        FormFacts{stencil.row_sums(), std::max(-stiffness_.mass / mass_, 0.0)});
  }

  const Lattice &space() const override { return space_; }
  Pencil &pencil() override { return *pencil_; }

  std::optional<Modes> modes() const override {
    const auto cells = static_cast<double>(side_ + 1);
    Vector<double> along(side_);
    for (Index k = 0; k < side_; ++k)
      along[k] = std::pow(2 * std::sin(pi * static_cast<double>(k + 1) / (2 * cells)), 2);
    Vector<double> eigenvalues(pencil_->size());
    for (Index k = 0; k < eigenvalues.size(); ++k)
      eigenvalues[k] =
          (stiffness_.mass + stiffness_.stiffness * (along[k / side_] + along[k % side_])) / mass_;
    const TrigonometricTransform sines(
        TrigonometricTransform::Kind::sine,
        std::vector<int>(space_.holds_nodes() ? 2 : 0, static_cast<int>(side_)));
    return Modes{eigenvalues, [sines, cells](Vector<double> &values) {
                   sines(values);
                   values /= 2 * cells;
                 }};
  }

private:
  InteriorLattice space_;
  Index side_;
  double mass_ = 0;
  FivePointStencil stiffness_{};
  std::unique_ptr<Pencil> pencil_;
};

} // namespace

std::unique_ptr<System> make_finite_differences(const Communicator &communicator,
                                                const Model &model, const Box &square) {
  return std::make_unique<FiniteDifferences>(communicator, model, square);
}

} // namespace resolvent
