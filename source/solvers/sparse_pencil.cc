#include "solvers/sparse_pencil.h"

#include "base/threads.h"
#include "solvers/amg.h"
#include "solvers/conjugate_gradient.h"
#include "solvers/mumps.h"
#include "solvers/null_space.h"

#include <cstdlib>
#include <utility>

namespace resolvent {
namespace {

/// Factorises the matrix that has these values on the pattern of `pattern`.
template <typename Scalar>
LinearMap<Scalar> lu_solver(const SparseMatrix &pattern, In<Scalar> values, MatrixKind kind) {
  LinearMap<Scalar> solve;
  if (pattern.distribution().communicator().size() > 1) {
    solve = factorize_with_mumps<Scalar>(pattern, values, kind);
  } else {
    const Index size = pattern.distribution().size();
    const auto factors = std::make_shared<SparseLu<Scalar>>(
        Eigen::Map<const Eigen::SparseMatrix<Scalar, Eigen::RowMajor>>(
            size, size, values.size(), pattern.pattern().offsets().data(),
            pattern.pattern().indices().data(), values.data()));
    if (factors->succeeded())
      solve = [factors](In<Scalar> b, Out<Scalar> x) { factors->solve(b, x); };
  }
  if (!solve)
    throw Failure(Status::solver_failed, "the shifted matrix is singular; check the sign of the "
                                         "stiffness matrix, or use the linear solver amg");
  return solve;
}

bool covers(const LocalMatrix &matrix, const LocalMatrix &other) {
  for (Index i = 0; i < other.rows(); ++i) {
    LocalMatrix::InnerIterator entry(matrix, i);
    for (LocalMatrix::InnerIterator wanted(other, i); wanted; ++wanted) {
      while (entry && entry.col() < wanted.col())
        ++entry;
      if (!entry || entry.col() != wanted.col())
        return false;
    }
  }
  return true;
}

SparseMatrix with_all_patterns(const Distribution &distribution, const PencilBlocks &blocks) {
  const bool damped = blocks.damping.nonZeros() > 0;
  if (!damped && covers(blocks.stiffness, blocks.mass))
    return {distribution, {blocks.stiffness, blocks.rows, blocks.columns}};
  LocalMatrix stiffness = blocks.stiffness + 0.0 * blocks.mass;
  if (damped)
    stiffness += 0.0 * blocks.damping;
  return {distribution, {stiffness, blocks.rows, blocks.columns}};
}

/// A rank without rows cannot tell by itself. Collective.
bool keeps_row_sums(const SparseMatrix &matrix) {
  return matrix.distribution().communicator().any(matrix.entries().row_sums != nullptr);
}

/// A factorisation, or a hierarchy of AMG, errs by about `assembly_rounding` times the entries that
/// cancel in it. Up to this share of the mass term, a few steps of refinement make up for that.
constexpr double harmless_share = 0.03;

/// A rigid motion of the nodes strains a cell by the rounding of their coordinates over its size.
constexpr double rounding_of_nodes = 1e-10;

/// A factorisation is worth so many operations for each entry of the matrix, which take about as
/// long as twenty solves with AMG. On solids, AMG needs ten times the iterations or more.
constexpr double operations_of_entry = 4e4;
constexpr double operations_of_entry_in_solid = 4e5;
/// The same for one iteration with Jacobi in each of those solves.
constexpr double operations_of_iteration = 800;

/// That of the softest material over the width of the mesh, or of the part that is held least.
double guess_lowest_eigenvalue(SparsePencil &pencil, int dimension) {
  const Communicator &ranks = pencil.communicator();
  const SparseMatrix &stiffness = pencil.stiffness();
  const Vector<double> masses = pencil.mass_diagonal();
  const Vector<double> rates = stiffness.diagonal().cwiseAbs().cwiseQuotient(masses);
  const double of_material = ranks.min(rates.size() > 0 ? rates.minCoeff() : infinity) /
                             std::pow(ranks.total(rates.size()), 2.0 / std::max(dimension, 1));
  const PartAlgebra parts(
      ranks, find_parts(stiffness, Flags::Constant(rates.size(), true), Links::pattern));
  const Vector<double> ones = Vector<double>::Ones(rates.size());
  const Vector<double> springs = parts.dots(ones, stiffness.row_sums());
  return std::min(of_material, springs.cwiseQuotient(parts.dots(ones, masses)).minCoeff());
}

/// CG as the inverse of a system whose preconditioner may be too stiff, in a few directions, by the
/// factor `excess`. Its residual understates the error there by the root of that.
std::unique_ptr<ShiftedSystem<double>> with_inner_cg(const Communicator &communicator,
                                                     std::unique_ptr<ShiftedSystem<double>> system,
                                                     double excess) {
  const auto solver = std::make_shared<ConjugateGradient>(communicator, std::move(system));
  const double accuracy = std::max(1e-8 / std::sqrt(excess), epsilon);
  return std::make_unique<ComposedSystem<double>>(
      [solver](In<double> x, Out<double> y) { solver->system().multiply(x, y); },
      [solver, accuracy](In<double> b, Out<double> x) { solver->solve(b, accuracy, x); }, true);
}

} // namespace

SparsePencil::SparsePencil(const SolverChoice &choice, const Distribution &distribution,
                           const PencilBlocks &blocks)
    : mass_(distribution, {blocks.mass, blocks.rows, blocks.columns}),
      stiffness_(with_all_patterns(distribution, blocks)), mass_diagonal_(mass_.diagonal()),
      total_size_(static_cast<double>(distribution.communicator().total(distribution.size()))),
      choice_(choice) {
  const Communicator &ranks = distribution.communicator();
  mass_.share_pattern(stiffness_);
  if (ranks.any(blocks.damping.nonZeros() > 0))
    damping_.emplace(distribution, MatrixBlock{blocks.damping, blocks.rows, blocks.columns});
  if (!std::isfinite(ranks.sum(mass_.values().sum() + stiffness_.values().sum())))
    throw Failure(Status::not_finite, "a matrix holds NaN or infinity");
  if (ranks.any(!(mass_diagonal_.array() > 0).all()))
    throw Failure(Status::invalid_argument,
                  "the mass matrix must be symmetric, with a positive diagonal");
  // In 3D, MUMPS orders better.
  if (ranks.size() > 1 && choice.dimension < 3 && !choice.foreign)
    interface_ = find_narrow_interface(stiffness_);
  if (ranks.size() == 1 && choice.dimension == 3 && choice.solver == LinearSolver::automatic &&
      stiffness_.nonzeros() < largest_factorized)
    is_bulky_ = guess_factor_operations(stiffness_.local_rows()) >
                operations_of_entry * stiffness_.nonzeros();
}

SparsePencil::SparsePencil(const Distribution &distribution, const PencilBlocks &blocks,
                           const SolverChoice &choice, FormFacts facts)
    : SparsePencil(choice, distribution, blocks) {
  motions_ = std::move(facts.motions);
  if (!motions_.are_known())
    stiffness_ = stiffness_.with_row_sums(std::move(facts.row_sums));
  well_depth_ = facts.well_depth;
  symmetric_ = facts.is_symmetric;
}

std::unique_ptr<SparsePencil> SparsePencil::plus(const PencilBlocks &blocks) const {
  const SparseMatrix more_mass(mass_.distribution(), {blocks.mass, blocks.rows, blocks.columns});
  const SparseMatrix more(mass_.distribution(), {blocks.stiffness, blocks.rows, blocks.columns});
  auto sum = std::make_unique<SparsePencil>(*this);
  sum->mass_ = mass_.combined(1, 1, more_mass);
  sum->mass_diagonal_ = sum->mass_.diagonal();
  sum->stiffness_ =
      stiffness_.combined(1, 1, more).with_row_sums(stiffness_.row_sums() + more.row_sums());
  sum->forget_systems();
  sum->keep_systems(0);
  sum->well_depth_.reset();
  sum->floating_parts_.reset();
  sum->null_space_.reset();
  sum->projected_ = false;
  sum->cancelling_rate_.reset();
  sum->cholesky_.reset();
  sum->substructures_.reset();
  return sum;
}

void SparsePencil::apply_mass(In<double> x, Out<double> y) {
  if (has_diagonal_mass())
    assign(y, mass_diagonal_.cwiseProduct(x));
  else
    mass_.multiply(x, y);
}

bool SparsePencil::extend_precision() {
  if (!is_precise_)
    forget_systems();
  return !std::exchange(is_precise_, true);
}

void SparsePencil::multiply(const SparseMatrix &matrix, In<double> x, Out<double> y) const {
  if (is_precise_)
    y = matrix.precise_product(x);
  else
    matrix.multiply(x, y);
}

void SparsePencil::apply_stiffness(In<double> x, Out<double> y) {
  if (!projected_) {
    multiply(stiffness_, x, y);
    return;
  }
  Vector<double> elastic = x;
  null_space_->project(elastic);
  multiply(stiffness_, elastic, y);
  null_space_->project_load(y);
}

void SparsePencil::apply_matrices(In<double> x, Out<double> of_mass, Out<double> of_stiffness) {
  if (&mass_.pattern() == &stiffness_.pattern() && !projected_ && !is_precise_)
    mass_.pattern().multiply(mass_.values().data(), stiffness_.entries(), x, of_mass, of_stiffness);
  else
    Pencil::apply_matrices(x, of_mass, of_stiffness);
}

void SparsePencil::stream_stiffness(In<double> x, const RowSink<double> &sink) {
  if (projected_)
    Pencil::stream_stiffness(x, sink);
  else
    stiffness_.pattern().multiply(stiffness_.entries(), x.data(), sink);
}

void SparsePencil::stream_stiffness(In<Complex> x, const RowSink<Complex> &sink) {
  if (projected_)
    Pencil::stream_stiffness(x, sink);
  else
    stiffness_.pattern().multiply(stiffness_.entries(), x.data(), sink);
}

SparseMatrix SparsePencil::combine(const Weights &weights) const {
  if (weights.stiffness == 0 && weights.damping == 0)
    return weights.mass == 1 ? mass_ : mass_.combined(weights.mass, 0, mass_);
  const SparseMatrix sum = stiffness_.combined(weights.stiffness, weights.mass, mass_);
  return damping_ ? sum.combined(1, weights.damping, *damping_) : sum;
}

/// Then CG with Jacobi takes a few dozen cheap iterations, and nothing has to be set up.
bool SparsePencil::mass_dominates(const Vector<double> &diagonal, const Weights &weights) const {
  const double ratio = may_factorize() ? 1.5 : 30;
  return symmetric_ &&
         !communicator().any(
             (diagonal.array() > ratio * weights.mass * mass_diagonal_.array()).any());
}

/// Without MPI there is no AMG to take the place of a factor that is too expensive.
bool SparsePencil::jacobi_beats_factor(const Weights &weights) {
  if (mpi_is_running() || choice_.solver != LinearSolver::automatic || total_size_ < 2000 ||
      !(weights.mass > 0) || weights.damping != 0)
    return false;
  const double condition = 1 + weights.stiffness / weights.mass * guess_largest_eigenvalue();
  const double iterations = 10 * std::sqrt(condition);
  return iterations < iteration_limit / (symmetric_ ? 2.0 : 10.0) &&
         (ordering().operations() > operations_of_iteration * iterations * stiffness_.nonzeros() ||
          12 * ordering().factor_entries() > choice_.memory_limit);
}

const Cholesky &SparsePencil::ordering() {
  if (!cholesky_)
    cholesky_ = std::make_shared<Cholesky>(stiffness_.local_rows());
  return *cholesky_;
}

const Substructures &SparsePencil::ordering_on_ranks() {
  if (!substructures_)
    substructures_ = std::make_shared<Substructures>(stiffness_, *interface_);
  return *substructures_;
}

bool SparsePencil::may_factorize() const {
  if (choice_.solver != LinearSolver::automatic)
    return choice_.solver == LinearSolver::direct;
  if (!mpi_is_running() || total_size_ < 2000)
    return true;
  if (motions_.are_known())
    return stiffness_.nonzeros() < largest_factorized / (communicator().size() == 1 ? 1 : 2);
  return (communicator().size() == 1 || interface_) && !is_bulky_ &&
         stiffness_.nonzeros() < largest_factorized;
}

/// `size_factor` is the size of the factors relative to Cholesky's.
bool SparsePencil::should_factorize(double size_factor) {
  if (!may_factorize())
    return false;
  if (choice_.solver == LinearSolver::direct || !mpi_is_running() || total_size_ < 2000 ||
      (communicator().size() > 1 && !interface_))
    return true;
  const double of_entry = motions_.are_known() ? operations_of_entry_in_solid : operations_of_entry;
  const auto is_affordable = [&](const auto &factor) {
    return factor.operations() < of_entry * stiffness_.nonzeros() &&
           12 * size_factor * factor.factor_entries() < choice_.memory_limit;
  };
  return interface_ ? !communicator().any(!is_affordable(ordering_on_ranks()))
                    : is_affordable(ordering());
}

/// The stored sum has rounded away what the products with K keep, and may have lost M too.
LinearMap<double> SparsePencil::product_with(const SparseMatrix &combined, const Weights &weights) {
  if ((projected_ || is_precise_) && weights.stiffness != 0)
    return [this, weights](In<double> x, Out<double> y) {
      Vector<double> image(size());
      apply_matrices(x, y, image);
      y = weights.mass * y + weights.stiffness * image;
      if (damping_) {
        apply_damping(x, image);
        y += weights.damping * image;
      }
    };
  SparseMatrix matrix = combined;
  if (keeps_row_sums(stiffness_) && weights.stiffness != 0) {
    const Vector<double> ones = Vector<double>::Ones(size());
    Vector<double> image(size());
    apply_mass(ones, image);
    Vector<double> sums = weights.mass * image + weights.stiffness * stiffness_.row_sums();
    if (damping_)
      sums += weights.damping * damping_->row_sums();
    matrix = combined.with_row_sums(std::move(sums));
  }
  return [matrix](In<double> x, Out<double> y) { matrix.multiply(x, y); };
}

/// The largest K_ii / M_ii, but without what a diagonal entry has beyond the rest of its row: a
/// penalty cancels against nothing.
double SparsePencil::largest_cancelling_rate() {
  if (!cancelling_rate_) {
    const Eigen::ArrayXd diagonal = stiffness_.diagonal().cwiseAbs();
    const Eigen::ArrayXd rest =
        stiffness_.absolute_product(Vector<double>::Ones(size())).array() - diagonal;
    cancelling_rate_ = communicator().max(
        size() > 0 ? (diagonal.min(rest) / mass_diagonal_.array()).maxCoeff() : 0);
  }
  return *cancelling_rate_;
}

/// The share of K's diagonal that keeps a shifted matrix definite in spite of rounding, or 0 if its
/// mass term does.
double SparsePencil::slack_for(const Weights &weights) {
  if (!symmetric_)
    return 0;
  const double holding = weights.mass > 0 ? weights.mass / weights.stiffness
                                          : guess_lowest_eigenvalue(*this, choice_.dimension);
  return assembly_rounding * largest_cancelling_rate() > harmless_share * holding
             ? 2 * assembly_rounding
             : 0;
}

std::unique_ptr<ShiftedSystem<double>> SparsePencil::system(const Weights &weights) {
  const SparseMatrix matrix = combine(weights);
  const Vector<double> diagonal = matrix.diagonal();
  if (communicator().any(!(diagonal.array() > 0).all()))
    fail_as_indefinite();
  const LinearMap<double> product = product_with(matrix, weights);
  const bool mass_only = weights.stiffness == 0 && weights.damping == 0;
  if (mass_only || (choice_.solver == LinearSolver::automatic && total_size_ >= 2000 &&
                    (mass_dominates(diagonal, weights) || jacobi_beats_factor(weights)))) {
    solver_name_ = mass_only ? solver_name_ : "jacobi";
    return std::make_unique<ComposedSystem<double>>(
        product,
        [inverse = Vector<double>(diagonal.cwiseInverse())](In<double> x, Out<double> y) {
          assign(y, inverse.cwiseProduct(x));
        },
        false);
  }

  // Where rounding could make the stored matrix indefinite, a stiffer one preconditions CG.
  const double slack = slack_for(weights);
  const double dropped = projected_ ? weights.stiffness * change_.rate : 0;
  const double extra_mass = dropped > harmless_share * weights.mass ? 2 * dropped : 0;
  const bool stiffened = slack > 0 || extra_mass > 0;
  const std::shared_ptr<ShiftedSystem<double>> stored = precondition(
      stiffened ? matrix.combined(1, extra_mass, mass_).plus_diagonal(slack * diagonal) : matrix,
      should_factorize(symmetric_ ? 1 : 2));
  LinearMap<double> inverse = [stored](In<double> b, Out<double> x) { stored->precondition(b, x); };
  // On the null space the matrix is a multiple of M. Neither rounding nor AMG would know that.
  if (projected_ && !damping_ && weights.mass > 0)
    inverse = [stored, space = null_space_, mass = weights.mass](In<double> b, Out<double> x) {
      Vector<double> elastic = b;
      const Vector<double> amounts = space->project_load(elastic);
      stored->precondition(elastic, x);
      space->add(amounts / mass - space->of(x), x);
    };
  auto system =
      std::make_unique<ComposedSystem<double>>(product, inverse, stored->is_exact() && !stiffened);
  if (!stiffened)
    return system;
  const double added = extra_mass + slack * weights.stiffness * largest_cancelling_rate();
  return with_inner_cg(communicator(), std::move(system),
                       weights.mass > 0 ? 1 + added / weights.mass : infinity);
}

std::unique_ptr<ShiftedSystem<double>> SparsePencil::precondition(const SparseMatrix &matrix,
                                                                  bool factorize) {
  if (choice_.foreign)
    return choice_.foreign(matrix);
  return std::make_unique<ComposedSystem<double>>(
      [matrix](In<double> x, Out<double> y) { matrix.multiply(x, y); },
      factorize ? direct_solver(matrix) : multigrid_cycle(matrix), factorize);
}

LinearMap<double> SparsePencil::multigrid_cycle(const SparseMatrix &matrix) {
  if (!mpi_is_running())
    throw Failure(Status::invalid_argument, "AMG needs MPI to be initialised");
  const LinearSolver wanted = choice_.solver;
  solver_name_ = wanted == LinearSolver::ml          ? "ml"
                 : wanted == LinearSolver::boomeramg ? "boomeramg"
                                                     : "amg";
  const AmgSetting setting{symmetric_, choice_.dimension, motions_};
  // Aggregation keeps the rotations on every level, which classical AMG does not.
  const bool aggregates =
      wanted == LinearSolver::ml || (motions_.are_known() && wanted != LinearSolver::boomeramg);
  return aggregates ? make_ml_cycle(matrix, setting) : make_boomer_cycle(matrix, setting);
}

LinearMap<double> SparsePencil::direct_solver(const SparseMatrix &matrix) {
  solver_name_ = "direct";
  if (!symmetric_)
    return lu_solver<double>(matrix, matrix.values(), MatrixKind::general);
  // `benchmarks/run parts` sets this, to show what substructures are worth.
  if (interface_ && std::getenv("RESOLVENT_MUMPS_SOLVE") == nullptr) {
    if (communicator().any(substructures_.use_count() != 1))
      substructures_ = std::make_shared<Substructures>(matrix, *interface_);
    if (!substructures_->factorize(matrix))
      fail_as_indefinite();
    return [factor = substructures_](In<double> b, Out<double> x) { factor->solve(b, x); };
  }
  if (communicator().size() > 1) {
    LinearMap<double> solve =
        factorize_with_mumps<double>(matrix, matrix.values(), MatrixKind::positive_definite);
    if (!solve)
      fail_as_indefinite();
    return solve;
  }
  // A factor that an earlier system still uses must not be overwritten.
  if (cholesky_.use_count() != 1)
    cholesky_ = std::make_shared<Cholesky>(matrix.local_rows());
  if (!cholesky_->factorize(matrix.local_rows()))
    fail_as_indefinite();
  return [factor = cholesky_](In<double> b, Out<double> x) { factor->solve(b, x); };
}

std::unique_ptr<ShiftedSystem<Complex>> SparsePencil::factorize_complex(double h, double level) {
  if (slack_for({1, std::abs(h)}) > 0 || !should_factorize(4) ||
      jacobi_beats_factor({1, std::abs(h)}))
    return nullptr;
  solver_name_ = "direct";
  const Vector<Complex> values =
      Complex(1, -h * level) * stiffness_.combined(0, 1, mass_).values() +
      Complex(0, h) * stiffness_.values();
  const LinearMap<Complex> product = [this, h, level](In<Complex> x, Out<Complex> y) {
    apply_complex_shifted(h, x, y, level);
  };
  return std::make_unique<ComposedSystem<Complex>>(
      product, lu_solver<Complex>(stiffness_, values, MatrixKind::symmetric), true);
}

Vector<double> SparsePencil::stiffness_of_constant() {
  if (!projected_)
    return stiffness_.row_sums();
  Vector<double> elastic = Vector<double>::Ones(size());
  null_space_->remove(elastic);
  Vector<double> image = stiffness_.precise_product(elastic);
  null_space_->project_load(image);
  return image;
}

Parts SparsePencil::floating_parts() {
  if (!symmetric_ || !keeps_row_sums(stiffness_))
    return {};
  if (!floating_parts_)
    floating_parts_ = find_parts(stiffness_, stiffness_.row_sums().array() == 0, Links::pattern);
  return *floating_parts_;
}

void SparsePencil::adopt_unresisted_motions(double rounding) {
  if (motions_.are_known())
    null_space_ = unresisted_motions(*this, stiffness_, motions_, rounding);
  projected_ = null_space_ != nullptr;
}

std::shared_ptr<const NullSpace> SparsePencil::null_space() {
  if (!null_space_)
    adopt_unresisted_motions(rounding_of_nodes);
  if (!null_space_)
    null_space_ = Pencil::null_space();
  return null_space_;
}

double SparsePencil::well_depth() {
  if (!well_depth_) {
    // A potential shows in the row sums. Gershgorin's discs would be far too wide for elements
    // of higher order.
    const Vector<double> ones = Vector<double>::Ones(size());
    Vector<double> stiff(size());
    Vector<double> weight(size());
    apply_stiffness(ones, stiff);
    apply_mass(ones, weight);
    stiff = stiff.cwiseMin(stiffness_.diagonal()).cwiseQuotient(weight.cwiseMax(mass_diagonal_));
    well_depth_ = communicator().max(size() > 0 ? std::max(-2 * stiff.minCoeff(), 0.0) : 0);
  }
  return *well_depth_;
}

double SparsePencil::guess_largest_eigenvalue() {
  const Vector<double> quotients = stiffness_.diagonal().cwiseQuotient(mass_diagonal_).cwiseAbs();
  return (has_diagonal_mass() ? 1.5 : 3) *
         communicator().max(size() > 0 ? quotients.maxCoeff() : 0);
}

Costs SparsePencil::costs() const {
  const double product = 12 * stiffness_.nonzeros() / total_size_ + 20;
  const double apply = has_diagonal_mass() ? product + 60 : 25 * (product + 80);
  if (may_factorize())
    return {14 * product, 250 * product, apply};
  return {70 * product, 100 * product, apply};
}

} // namespace resolvent
