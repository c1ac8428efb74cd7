#include "solvers/sparse_pencil.h"

#include "krylov/threads.h"
#include "solvers/amg.h"
#include "solvers/floating_parts.h"
#include "solvers/through_root.h"

namespace resolvent {
namespace {

template <typename Scalar>
LinearMap<Scalar> lu_solver(const Eigen::SparseMatrix<Scalar> &matrix,
                            const Communicator &communicator) {
  const auto factors = matrix.rows() > 0 ? std::make_shared<SparseLu<Scalar>>(matrix) : nullptr;
  if (communicator.any(factors && !factors->succeeded()))
    throw Failure(Status::solver_failed,
                  "the shifted matrix is singular or too large to factorise; check the sign of the "
                  "stiffness matrix, or use the linear solver amg");
  return [factors](In<Scalar> b, Out<Scalar> x) { factors->solve(b, x); };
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

bool mpi_is_running() {
  int initialized = 0;
  MPI_Initialized(&initialized);
  return initialized != 0;
}

} // namespace

SparsePencil::SparsePencil(const Distribution &distribution, const PencilBlocks &blocks,
                           const SolverChoice &choice, std::optional<double> well_depth)
    : mass_(distribution, {blocks.mass, blocks.rows, blocks.columns}),
      stiffness_(with_all_patterns(distribution, blocks)), mass_diagonal_(mass_.diagonal()),
      total_size_(static_cast<double>(distribution.communicator().total(distribution.size()))),
      symmetric_(stiffness_.is_symmetric()), choice_(choice), well_depth_(well_depth) {
  const Communicator &ranks = distribution.communicator();
  mass_.share_pattern(stiffness_);
  if (ranks.any(blocks.damping.nonZeros() > 0))
    damping_.emplace(distribution, MatrixBlock{blocks.damping, blocks.rows, blocks.columns});
  if (!std::isfinite(ranks.sum(mass_.values().sum() + stiffness_.values().sum())))
    throw Failure(Status::not_finite, "a matrix holds NaN or infinity");
  if (ranks.any(!(mass_diagonal_.array() > 0).all()) || !mass_.is_symmetric())
    throw Failure(Status::invalid_argument,
                  "the mass matrix must be symmetric, with a positive diagonal");
  if (damping_ && !damping_->is_symmetric())
    throw Failure(Status::invalid_argument, "the damping matrix must be symmetric");
}

void SparsePencil::apply_mass(In<double> x, Out<double> y) {
  if (has_diagonal_mass())
    assign(y, mass_diagonal_.cwiseProduct(x));
  else
    mass_.multiply(x, y);
}

void SparsePencil::apply_matrices(In<double> x, Out<double> of_mass, Out<double> of_stiffness) {
  if (&mass_.pattern() == &stiffness_.pattern())
    mass_.pattern().multiply(mass_.values().data(), stiffness_.values().data(), x, of_mass,
                             of_stiffness);
  else
    Pencil::apply_matrices(x, of_mass, of_stiffness);
}

void SparsePencil::stream_stiffness(In<double> x, const RowSink<double> &sink) {
  stiffness_.pattern().multiply(stiffness_.values().data(), x.data(), sink);
}

void SparsePencil::stream_stiffness(In<Complex> x, const RowSink<Complex> &sink) {
  stiffness_.pattern().multiply(stiffness_.values().data(), x.data(), sink);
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

bool SparsePencil::may_factorize() const {
  if (choice_.solver != LinearSolver::automatic)
    return choice_.solver == LinearSolver::direct;
  if (!mpi_is_running() || total_size_ < 2000)
    return true;
  return communicator().size() == 1 && stiffness_.nonzeros() < (choice_.dimension == 3 ? 2e6 : 4e7);
}

/// `size_factor` is the size of the factors relative to Cholesky's.
bool SparsePencil::should_factorize(double size_factor) {
  if (!may_factorize())
    return false;
  if (choice_.solver == LinearSolver::direct || !mpi_is_running() || total_size_ < 2000)
    return true;
  if (!cholesky_)
    cholesky_ = std::make_shared<Cholesky>(stiffness_.local_rows());
  // So many operations take about as long as twenty solves with AMG.
  return cholesky_->operations() < 4e4 * stiffness_.nonzeros() &&
         12 * size_factor * cholesky_->factor_entries() < choice_.memory_limit;
}

std::unique_ptr<ShiftedSystem<double>> SparsePencil::system(const Weights &weights) {
  const SparseMatrix matrix = combine(weights);
  const Vector<double> diagonal = matrix.diagonal();
  if (communicator().any(!(diagonal.array() > 0).all()))
    fail_as_indefinite();
  const LinearMap<double> multiply = [matrix](In<double> x, Out<double> y) {
    matrix.multiply(x, y);
  };
  const bool mass_only = weights.stiffness == 0 && weights.damping == 0;
  if (mass_only || (choice_.solver == LinearSolver::automatic && total_size_ >= 2000 &&
                    mass_dominates(diagonal, weights))) {
    solver_name_ = mass_only ? solver_name_ : "jacobi";
    return std::make_unique<ComposedSystem<double>>(
        multiply,
        [inverse = Vector<double>(diagonal.cwiseInverse())](In<double> x, Out<double> y) {
          assign(y, inverse.cwiseProduct(x));
        },
        false);
  }
  if (!should_factorize(symmetric_ ? 1 : 2)) {
    if (!mpi_is_running())
      throw Failure(Status::invalid_argument, "AMG needs MPI to be initialised");
    solver_name_ = "amg";
    const double threshold = aggregation_threshold(choice_.dimension);
    return symmetric_ ? make_amg_system(matrix, threshold)
                      : make_nonsymmetric_amg_system(matrix, threshold);
  }

  solver_name_ = "direct";
  const Distribution &owned = matrix.distribution();
  const Distribution root = owned.on_root();
  const SparseMatrix gathered = matrix.gathered(root);
  const MatrixView whole = gathered.local_rows();
  LinearMap<double> solve;
  if (symmetric_) {
    // A factor that an earlier system still uses must not be overwritten.
    if (whole.rows() > 0 && cholesky_.use_count() != 1)
      cholesky_ = std::make_shared<Cholesky>(whole);
    if (communicator().any(whole.rows() > 0 && !cholesky_->factorize(whole)))
      fail_as_indefinite();
    solve = [factor = cholesky_](In<double> b, Out<double> x) { factor->solve(b, x); };
  } else {
    solve = lu_solver<double>(whole, communicator());
  }
  return std::make_unique<ComposedSystem<double>>(multiply, through_root(owned, root, solve), true);
}

std::unique_ptr<ShiftedSystem<Complex>> SparsePencil::factorize_complex(double h) {
  if (!should_factorize(4))
    return nullptr;
  solver_name_ = "direct";
  const Distribution &owned = mass_.distribution();
  const Distribution root = owned.on_root();
  const Eigen::SparseMatrix<Complex> whole =
      mass_.gathered(root).local_rows().cast<Complex>() +
      Complex(0, h) * stiffness_.gathered(root).local_rows().cast<Complex>();
  const LinearMap<Complex> multiply = [this, h](In<Complex> x, Out<Complex> y) {
    apply_complex_shifted(h, x, y);
  };
  return std::make_unique<ComposedSystem<Complex>>(
      multiply, through_root(owned, root, lu_solver<Complex>(whole, communicator())), true);
}

FloatingParts SparsePencil::floating_parts() {
  if (!floating_parts_)
    floating_parts_ = find_floating_parts(stiffness_);
  return *floating_parts_;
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
  const double apply = has_diagonal_mass() ? product + 60 : 18 * (product + 80);
  if (may_factorize())
    return {14 * product, 250 * product, apply};
  return {70 * product, 100 * product, apply};
}

} // namespace resolvent
