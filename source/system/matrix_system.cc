#include "system/matrix_system.h"

#include "equations/foreign_pencil.h"
#include "equations/rounded_entries.h"

#include <numeric>

namespace resolvent {
namespace {

struct RowRange {
  RowRange(const Communicator &communicator, long rows)
      : first(rows * communicator.rank() / communicator.size()),
        length(rows * (communicator.rank() + 1) / communicator.size() - first) {}
  bool contains(long row) const { return row >= first && row < first + length; }

  long first;
  long length;
};

std::string shape_of(const NamedMatrix &named) {
  return named.path.text + " is " + std::to_string(named.matrix.rows) + " x " +
         std::to_string(named.matrix.columns);
}

void check_shapes(const MatrixSet &matrices) {
  const NamedMatrix &stiffness = matrices.stiffness;
  const long rows = stiffness.matrix.rows;
  if (stiffness.matrix.columns != rows)
    stiffness.path.fail(shape_of(stiffness) + ", but must be square");
  for (const std::optional<NamedMatrix> *other : {&matrices.mass, &matrices.damping})
    if (*other && ((*other)->matrix.rows != rows || (*other)->matrix.columns != rows))
      (*other)->path.fail(shape_of(**other) + ", but the stiffness matrix " + shape_of(stiffness) +
                          "; they must have the same size");
}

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

class MatrixProblem : public Discretization {
public:
  MatrixProblem(const Communicator &communicator, const Model &model, const MatrixSet &matrices)
      : Discretization(model), rows_(matrices.stiffness.matrix.rows), range_(communicator, rows_),
        copies_(is_complex_matrix(matrices.mass) ||
                        !matrices.stiffness.matrix.imaginary_entries.empty()
                    ? 2
                    : 1) {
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
    blocks.stiffness = matrices.stiffness_factor * block_of(matrices.stiffness.matrix);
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
    if (!matrices.allow_growth)
      check_stiffness(model.equation, matrices.stiffness.path);
  }

  Size size() const override { return {0, rows_, 0}; }
  Pencil &pencil() override { return *pencil_; }
  Points nodes() const override {
    Points points;
    for (long row = 1; row <= range_.length; ++row)
      points.locations.push_back({static_cast<double>(range_.first + row), 0, 0});
    return points;
  }
  std::vector<int> own_nodes() const override {
    std::vector<int> nodes(range_.length);
    std::iota(nodes.begin(), nodes.end(), 0);
    return nodes;
  }
  Grid grid() const override { return {}; }

  int copies() const override { return copies_; }
  Vector<double> to_nodes(In<double> unknowns) const override {
    return unknowns(Eigen::seqN(0, range_.length, copies_));
  }
  Vector<double> to_unknowns(In<double> nodal) const override {
    Vector<double> unknowns = Vector<double>::Zero(copies_ * range_.length);
    unknowns(Eigen::seqN(0, range_.length, copies_)) = nodal;
    return unknowns;
  }
  Vector<double> to_load(In<double> nodal) const override { return to_unknowns(nodal); }
  Quadrature volume() const override {
    const auto same = [](In<double> values) -> Vector<double> { return values; };
    return {nodes(), same, same};
  }

  std::optional<Eigen::SparseVector<double>> point_weights(const Point &point) const override {
    if (point[0] < 1 || point[0] > static_cast<double>(rows_) || point[0] != std::round(point[0]))
      return std::nullopt;
    Eigen::SparseVector<double> weights(range_.length);
    if (const long row = std::lround(point[0]) - 1; range_.contains(row))
      weights.insert(row - range_.first) = 1;
    return weights;
  }

  SquaredErrors errors(In<double> nodal, const ExactField &exact) const override {
    const Communicator &ranks = pencil_->communicator();
    Vector<double> error = nodal;
    collectively(ranks, [&] {
      for (Index i = 0; i < error.size(); ++i)
        error[i] -= exact({static_cast<double>(range_.first + i + 1), 0, 0}, 0);
    });
    error = to_unknowns(error);
    Vector<double> mass(error.size());
    Vector<double> stiffness(error.size());
    pencil_->apply_mass(error, mass);
    pencil_->apply_stiffness(error, stiffness);
    return {ranks.sum(error.squaredNorm()), 0, copies_ * ranks.sum(error.dot(mass)),
            copies_ * std::abs(ranks.sum(error.dot(stiffness)))};
  }
  ExportedField export_field(In<double> /*nodal*/) const override { refuse_refinement(); }
  SquaredErrors difference(In<double> /*nodal*/, const ExportedField & /*coarser*/) const override {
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
  std::unique_ptr<ForeignPencil> pencil_;
};

} // namespace

std::unique_ptr<Discretization> make_matrix_problem(const Communicator &communicator,
                                                    const Model &model, const MatrixSet &matrices) {
  return std::make_unique<MatrixProblem>(communicator, model, matrices);
}

Matrix<Complex> own_rows(const Communicator &communicator, const NamedMatrix &vectors, long rows,
                         bool is_load) {
  constexpr long most_columns = 128;
  const MarketMatrix &matrix = vectors.matrix;
  const bool is_row = matrix.rows == 1 && matrix.columns == rows;
  if (!is_row && (matrix.rows != rows || matrix.columns > (is_load ? most_columns : 1)))
    vectors.path.fail(
        shape_of(vectors) + ", but the matrices need a vector of " + std::to_string(rows) +
        " entries" +
        (is_load ? ", or up to " + std::to_string(most_columns) + " such columns" : ""));
  const RowRange range(communicator, rows);
  Matrix<Complex> values = Matrix<Complex>::Zero(range.length, is_row ? 1 : matrix.columns);
  for (const auto &[entries, unit] :
       {std::pair(&matrix.entries, Complex(1)), {&matrix.imaginary_entries, {0, 1}}})
    for (const MarketMatrix::Entry &entry : *entries)
      if (const long row = is_row ? entry.column : entry.row; range.contains(row))
        values(row - range.first, is_row ? 0 : entry.column) += unit * entry.value;
  return values;
}

} // namespace resolvent
