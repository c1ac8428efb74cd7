#include "system/matrix_system.h"

#include "equations/foreign_pencil.h"
#include "equations/rounded_entries.h"
#include "space/row_space.h"

#include <numeric>

namespace resolvent {
namespace {

double rounding_in(const MarketMatrix &matrix) {
  // Every rank has the whole file.
  return rounding_of({}, Vector<double>::NullaryExpr(count(matrix.entries), [&](Index k) {
                       return matrix.entries[k].value;
                     }));
}

bool is_complex_matrix(const std::optional<NamedMatrix> &named) {
  return named && !named->matrix.imaginary_entries.empty();
}

/// S + iA as half of [S -A; A S], with the two copies of each unknown side by side. That is
/// symmetric if S + iA is Hermitian, and acts on (u, -iu) as S + iA does on u.
MarketMatrix as_real(const MarketMatrix &matrix) {
  MarketMatrix real{2 * matrix.rows, 2 * matrix.columns, {}};
  for (const auto &[row, column, value] : matrix.entries)
    real.entries.insert(real.entries.end(), {{2 * row, 2 * column, value / 2},
                                             {2 * row + 1, 2 * column + 1, value / 2}});
  for (const auto &[row, column, value] : matrix.imaginary_entries)
    real.entries.insert(real.entries.end(), {{2 * row, 2 * column + 1, -value / 2},
                                             {2 * row + 1, 2 * column, value / 2}});
  return real;
}

class MatrixSystem : public System {
public:
  MatrixSystem(const Communicator &communicator, const Model &model, const MatrixSet &matrices,
               const Parameters::Matrices &options)
      : System(model), rows_(matrices.stiffness.matrix.rows), range_(communicator, rows_),
        copies_(is_complex_matrix(matrices.mass) ||
                        !matrices.stiffness.matrix.imaginary_entries.empty()
                    ? 2
                    : 1),
        space_(communicator, rows_, copies_) {
    check_shapes(matrices);
    if (is_complex_matrix(matrices.damping) || (copies_ > 1 && !model.structure().is_complex()))
      (is_complex_matrix(matrices.damping) ? *matrices.damping
       : is_complex_matrix(matrices.mass)  ? *matrices.mass
                                           : matrices.stiffness)
          .path.fail("this matrix is complex, which only the Schrödinger equation allows");
    PencilBlocks blocks;
    blocks.columns.resize(copies_ * rows_);
    std::iota(blocks.columns.begin(), blocks.columns.end(), 0);
    const auto first = blocks.columns.begin() + copies_ * range_.first;
    blocks.rows.assign(first, first + copies_ * range_.length);
    blocks.stiffness = options.stiffness_factor * block_of(matrices.stiffness.matrix);
    blocks.mass = block_of(matrices.mass ? matrices.mass->matrix : identity());
    if (model.lumped_mass)
      blocks.mass = block_of(row_sums(matrices.mass ? matrices.mass->matrix : identity()));
    if (matrices.damping)
      blocks.damping = block_of(matrices.damping->matrix);
    // The digits must be counted before a factor or a sum adds to them.
    const MatrixUse use{needs_of(model.equation), model.negligible_rate,
                        matrices.mass ? rounding_in(matrices.mass->matrix) : 0,
                        rounding_in(matrices.stiffness.matrix)};
    try {
      pencil_ = std::make_unique<ForeignPencil>(Distribution(communicator, blocks.rows), blocks,
                                                model.solver, use);
    } catch (const Failure &failure) {
      const std::string problem = failure.what();
      const bool of_damping = problem.find("damping") != std::string::npos;
      const std::optional<NamedMatrix> &culprit = of_damping ? matrices.damping : matrices.mass;
      (culprit ? *culprit : matrices.stiffness).path.fail(problem);
    }
    if (!options.allow_growth)
      check_stiffness(model.equation, matrices.stiffness.path);
  }

  const Space &space() const override { return space_; }
  Pencil &pencil() override { return *pencil_; }
  SquaredNorms norms(In<double> nodal, const ExactField &exact) const override {
    const Communicator &ranks = communicator();
    const Vector<double> error = space_.to_unknowns(less_exact(space_, nodal, exact));
    Vector<double> mass(error.size());
    Vector<double> stiffness(error.size());
    pencil_->apply_mass(error, mass);
    pencil_->apply_stiffness(error, stiffness);
    return {ranks.sum(error.squaredNorm()), 0, copies_ * ranks.sum(error.dot(mass)),
            copies_ * std::abs(ranks.sum(error.dot(stiffness)))};
  }
  ExportedField export_field(In<double> /*nodal*/) const override { refuse_refinement(); }
  SquaredNorms difference(In<double> /*nodal*/, const ExportedField & /*coarser*/) const override {
    refuse_refinement();
  }

private:
  [[noreturn]] static void refuse_refinement() {
    throw InputError("matrices have no mesh to refine; use another type of study");
  }

  MarketMatrix identity() const {
    MarketMatrix matrix{rows_, rows_, {}};
    for (int row = 0; row < rows_; ++row)
      matrix.entries.push_back({row, row, 1});
    return matrix;
  }

  static MarketMatrix row_sums(MarketMatrix matrix) {
    for (MarketMatrix::Entry &entry : matrix.entries)
      entry.column = entry.row;
    matrix.imaginary_entries.clear();
    return matrix;
  }

  LocalMatrix block_of(const MarketMatrix &matrix) const {
    return copies_ == 1 ? rows_of(matrix) : rows_of(as_real(matrix));
  }

  LocalMatrix rows_of(const MarketMatrix &matrix) const {
    std::vector<Eigen::Triplet<double>> entries;
    for (const MarketMatrix::Entry &entry : matrix.entries)
      if (range_.contains(entry.row / copies_))
        entries.emplace_back(entry.row - copies_ * range_.first, entry.column, entry.value);
    LocalMatrix block(copies_ * range_.length, copies_ * rows_);
    block.setFromTriplets(entries.begin(), entries.end());
    return block;
  }

  void check_stiffness(Equation equation, const Setting &path) const {
    if (structure_of(equation).oscillates() && !pencil_->is_symmetric())
      path.fail(path.text + (copies_ > 1
                                 ? " is not Hermitian, as the Schrödinger equation needs it"
                                 : " is not symmetric, which only the heat equation allows"));
    const bool negative = (pencil_->stiffness().diagonal().array() < 0).any();
    if (!structure_of(equation).is_complex() && pencil_->communicator().any(negative))
      path.fail("the stiffness matrix has a negative diagonal entry, so the solution would grow; "
                "for the A of M u' = A u, set Matrices/Stiffness factor = -1, and for heat that is "
                "meant to grow, Matrices/Allow growth = true");
  }

  long rows_;
  RowRange range_;
  int copies_;
  RowSpace space_;
  std::unique_ptr<ForeignPencil> pencil_;
};

} // namespace

std::unique_ptr<System> make_matrix_system(const Communicator &communicator, const Model &model,
                                           const MatrixSet &matrices,
                                           const Parameters::Matrices &options) {
  return std::make_unique<MatrixSystem>(communicator, model, matrices, options);
}

} // namespace resolvent
