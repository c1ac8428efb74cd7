#include "equations/foreign_pencil.h"

#include "equations/null_search.h"
#include "equations/rounded_entries.h"
#include "solvers/conjugate_gradient.h"
#include "solvers/definiteness.h"
#include "solvers/null_space.h"

#include <utility>

namespace resolvent {
namespace {

/// Differences round as the sum of a row's magnitudes does, and a plain product at least as its
/// diagonal. The ratio is 2 for diffusion and below this for solids, but has no limit where the
/// unknowns have different units, as in beams.
constexpr double widest_row = 32;

bool suits_differences(const SparseMatrix &matrix) {
  const Vector<double> ones = Vector<double>::Ones(matrix.distribution().size());
  return !matrix.distribution().communicator().any(
      (matrix.absolute_product(ones).array() > widest_row * matrix.diagonal().array().abs()).any());
}

} // namespace

double negligible_rate(int order, double duration, double tolerance) {
  return 0.01 * tolerance / std::pow(duration, order);
}

ForeignPencil::ForeignPencil(const Distribution &distribution, const PencilBlocks &blocks,
                             const SolverChoice &choice, const MatrixUse &use, RigidMotions motions)
    : SparsePencil(choice, distribution, blocks), use_(use) {
  motions_ = std::move(motions);
  judge_symmetry();
  judge_row_sums();
}

std::shared_ptr<const NullSpace> ForeignPencil::null_space() {
  if (!null_space_ && symmetric_)
    adopt_unresisted_motions(widest_row * assembly_rounding);
  if (!null_space_) {
    null_space_ = std::make_shared<NullSpace>(*this, floating_parts());
    if (use_.needs.null_space && symmetric_)
      search_null_space();
  }
  return null_space_;
}

double ForeignPencil::logarithmic_norm(double duration) {
  if (duration > its_duration_) {
    // The run keeps the ordering of a search on this pencil itself.
    logarithmic_norm_ = symmetric_ && !has_foreign_solver()
                            ? search_logarithmic_norm(duration)
                            : symmetric_part().search_logarithmic_norm(duration);
    its_duration_ = duration;
  }
  return logarithmic_norm_;
}

ForeignPencil ForeignPencil::symmetric_part() const {
  PencilBlocks blocks;
  blocks.rows = blocks.columns = stiffness_.pattern().column_numbers();
  const auto as_square = [&](const SparseMatrix &matrix) {
    LocalMatrix block = matrix.local_rows();
    block.conservativeResize(block.cols(), block.cols());
    block.makeCompressed();
    return block;
  };
  const LocalMatrix half = as_square(stiffness_) / 2;
  blocks.stiffness = half + LocalMatrix(half.transpose());
  blocks.mass = as_square(stiffness_.combined(0, 1, mass_)).pruned();
  SolverChoice choice = choice_;
  if (std::exchange(choice.foreign, nullptr))
    choice.solver = LinearSolver::automatic;
  return {mass_.distribution(), blocks, choice, {{true, false}}};
}

/// By bisection, in which a Cholesky factorisation judges each guess.
double ForeignPencil::search_logarithmic_norm(double duration) {
  // As times the duration: the growth that counts as none, how far from the least μ the result may
  // be, and where that no longer matters.
  constexpr double harmless = 1e-4;
  constexpr double resolution = 0.5;
  constexpr double hopeless = 1000;
  const Eigen::ArrayXd sizes = stiffness_.absolute_product(Vector<double>::Ones(size()));
  const bool is_dominant = !communicator().any(
      (2 * stiffness_.diagonal().array() < (1 - assembly_rounding) * sizes).any());
  const auto suffices = [&](double exponent) {
    return is_positive_definite(*this, {exponent / duration, 1});
  };
  if (is_dominant || suffices(harmless))
    return 0;
  double low = 0;
  double high = resolution;
  while (!suffices(high)) {
    low = std::exchange(high, high * (high < hopeless ? 8 : 64));
    if (!std::isfinite(high / duration))
      throw Failure(Status::invalid_argument, "the mass matrix is not positive definite");
  }
  while (high - low > (low < hopeless ? resolution : low)) {
    const double middle = low < hopeless ? (low + high) / 2 : std::sqrt(low * high);
    (suffices(middle) ? high : low) = middle;
  }
  return high / duration;
}

/// By how much M may fall short of its diagonal: 8 is reached by trilinear and triquadratic cells.
double ForeignPencil::mass_spread() const {
  return has_diagonal_mass() ? 1 : 8;
}

void ForeignPencil::judge_symmetry() {
  const auto symmetrized = [&](const SparseMatrix &matrix, double &rounding) {
    if (rounding == 0)
      rounding = rounding_of(communicator(), matrix.values());
    return symmetrize(matrix, rounding, mass_diagonal_);
  };
  const auto require_symmetry = [&](SparseMatrix &matrix, double rounding, const char *message) {
    const std::optional<Symmetrized> mean = symmetrized(matrix, rounding);
    if (!mean)
      throw Failure(Status::invalid_argument, message);
    matrix = mean->matrix;
  };
  require_symmetry(mass_, use_.mass_rounding,
                   "the mass matrix must be symmetric, with a positive diagonal");
  if (damping_)
    require_symmetry(*damping_, 0, "the damping matrix must be symmetric");

  const std::optional<Symmetrized> mean = symmetrized(stiffness_, use_.stiffness_rounding);
  const double rate = mean ? mass_spread() * mean->change : infinity;
  // Heat can take the matrix as it is, and the difference may be a slow flow.
  symmetric_ = mean && (use_.needs.symmetry || mean->within_assembly_rounding ||
                        rate <= use_.negligible_rate);
  if (!symmetric_)
    return;
  stiffness_ = mean->matrix;
  (mean->within_assembly_rounding ? change_.rounding_rate : change_.rate) += rate;
}

/// A part floats if in each of its rows the sum is lost in double precision, or is within the
/// rounding of the entries and cannot matter. Any other sum is a spring, however weak.
void ForeignPencil::judge_row_sums() {
  if (!suits_differences(stiffness_) || !suits_differences(mass_))
    return;
  Vector<double> sums = stiffness_.row_sums();
  const Eigen::ArrayXd sizes = stiffness_.absolute_product(Vector<double>::Ones(size()));
  const Eigen::ArrayXd rates = mass_spread() * sums.array().abs() / mass_diagonal_.array();
  const Flags lost = sums.array().abs() <= assembly_rounding * sizes;
  const Flags harmless =
      sums.array().abs() <= use_.stiffness_rounding * sizes && rates <= use_.negligible_rate;
  floating_parts_ = symmetric_ ? find_parts(stiffness_, lost || harmless, Links::pattern) : Parts{};
  StiffnessChange dropped;
  for (Index i = 0; i < count(floating_parts_->group); ++i)
    if (floating_parts_->group[i] >= 0) {
      double &largest = lost[i] ? dropped.rounding_rate : dropped.rate;
      largest = std::max(largest, rates[i]);
      sums[i] = 0;
    }
  change_.rounding_rate += communicator().max(dropped.rounding_rate);
  change_.rate += communicator().max(dropped.rate);
  stiffness_ = stiffness_.with_row_sums(std::move(sums));
}

/// The factor's ordering is kept for the run's own solves.
LinearMap<double> ForeignPencil::invert_for_search(const SparseMatrix &matrix) {
  const auto factorized = [this, matrix]() -> LinearMap<double> {
    return [system = std::shared_ptr(precondition(matrix, true))](In<double> b, Out<double> x) {
      system->precondition(b, x);
    };
  };
  // Several ranks use AMG in the run, but K alone is far harder for it than a shifted matrix.
  constexpr double quickly_factorized = 1e6;
  if (should_factorize(1) ||
      (choice_.solver == LinearSolver::automatic && stiffness_.nonzeros() < quickly_factorized))
    return factorized();
  // The search corrects its own errors, so a solve need only gain some digits.
  constexpr double accuracy = 1e-5;
  const auto solver =
      std::make_shared<ConjugateGradient>(communicator(), precondition(matrix, false));
  const auto fallback = std::make_shared<LinearMap<double>>();
  return [this, solver, fallback, factorized](In<double> b, Out<double> x) {
    try {
      if (!*fallback)
        solver->solve(b, accuracy, x);
    } catch (const Failure &failure) {
      // AMG fails on beams and shells, whose factors are small.
      if (failure.status() != Status::solver_failed || stiffness_.nonzeros() > largest_factorized)
        throw;
      *fallback = factorized();
    }
    if (*fallback)
      (*fallback)(b, x);
  };
}

void ForeignPencil::search_null_space() {
  if (only_constants_float(stiffness_, null_space_->count()))
    return;
  const double rounding = use_.stiffness_rounding;
  const double reach =
      std::min(use_.negligible_rate, widest_row * rounding * largest_cancelling_rate());
  // An unknown without any stiffness borrows some, in the right unit.
  const Eigen::ArrayXd diagonal = stiffness_.diagonal();
  const Vector<double> scales =
      (diagonal > 0).select(diagonal, guess_largest_eigenvalue() * mass_diagonal_.array());
  const std::string name = solver_name_;
  const NullVectors found = find_null_vectors(
      {*this, stiffness_, rounding, reach, [&](double slack) {
         return invert_for_search(combine({reach, 1}).plus_diagonal(slack * scales));
       }});
  solver_name_ = name;
  change_.null_space_unknown = found.change.null_space_unknown;
  // Constants are cheaper, and exact.
  if (!found.space || found.space->count() <= null_space_->count())
    return;
  null_space_ = found.space;
  projected_ = true;
  change_.rounding_rate += found.change.rounding_rate;
  change_.rate += found.change.rate;
}

} // namespace resolvent
