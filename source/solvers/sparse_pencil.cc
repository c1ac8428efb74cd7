#include "solvers/sparse_pencil.h"

#include "solvers/amg.h"
#include "solvers/floating_parts.h"

namespace resolvent {
namespace {

/// Turns a solver on the first rank into one for distributed vectors.
template <typename Scalar>
LinearMap<Scalar> through_root(const Distribution &owned, const Distribution &root,
                               const LinearMap<Scalar> &solve) {
  if (owned.communicator().size() == 1)
    return solve;
  return [solve, exchange = Exchange(owned, root)](In<Scalar> b, Out<Scalar> x) {
    Vector<Scalar> whole = exchange.to_copies(b.real()).template cast<Scalar>();
    if constexpr (is_complex<Scalar>)
      whole.imag() = exchange.to_copies(b.imag());
    Vector<Scalar> solution(whole.size());
    if (whole.size() > 0)
      solve(whole, solution);
    x.real() = exchange.sum_to_owners(solution.real());
    if constexpr (is_complex<Scalar>)
      x.imag() = exchange.sum_to_owners(solution.imag());
  };
}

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

SparseMatrix with_all_patterns(const Distribution &distribution, const PencilBlocks &blocks) {
  LocalMatrix stiffness = blocks.stiffness + 0.0 * blocks.mass;
  if (blocks.damping.nonZeros() > 0)
    stiffness += 0.0 * blocks.damping;
  return {distribution, stiffness, blocks.rows, blocks.columns};
}

bool mpi_is_running() {
  int initialized = 0;
  MPI_Initialized(&initialized);
  return initialized != 0;
}

} // namespace

SparsePencil::SparsePencil(const Distribution &distribution, const PencilBlocks &blocks,
                           const SolverChoice &choice, std::optional<double> well_depth)
    : mass_(distribution, blocks.mass, blocks.rows, blocks.columns),
      stiffness_(with_all_patterns(distribution, blocks)), mass_diagonal_(mass_.diagonal()),
      total_size_(static_cast<double>(distribution.communicator().total(distribution.size()))),
      symmetric_(stiffness_.is_symmetric()), choice_(choice), well_depth_(well_depth) {
  const Communicator &ranks = distribution.communicator();
  if (ranks.any(blocks.damping.nonZeros() > 0))
    damping_.emplace(distribution, blocks.damping, blocks.rows, blocks.columns);
  if (ranks.any(!blocks.mass.coeffs().allFinite() || !blocks.stiffness.coeffs().allFinite()))
    throw Failure(Status::not_finite, "a matrix holds NaN or infinity");
  if (ranks.any(!(mass_diagonal_.array() > 0).all()) || !mass_.is_symmetric())
    throw Failure(Status::invalid_argument,
                  "the mass matrix must be symmetric, with a positive diagonal");
  if (damping_ && !damping_->is_symmetric())
    throw Failure(Status::invalid_argument, "the damping matrix must be symmetric");
}

void SparsePencil::apply_mass(In<double> x, Out<double> y) {
  if (has_diagonal_mass())
    y = mass_diagonal_.cwiseProduct(x);
  else
    mass_.multiply(x, y);
}

SparseMatrix SparsePencil::combine(const Weights &weights) const {
  if (weights.stiffness == 0 && weights.damping == 0)
    return weights.mass == 1 ? mass_ : mass_.scaled(weights.mass);
  SparseMatrix sum = stiffness_.scaled(weights.stiffness);
  sum.add(weights.mass, mass_);
  if (damping_)
    sum.add(weights.damping, *damping_);
  return sum;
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
    cholesky_ = std::make_shared<Cholesky>(stiffness_.gathered(stiffness_.distribution()));
  // So many operations take about as long as twenty solves with AMG.
  return cholesky_->operations() < 4e4 * stiffness_.nonzeros() &&
         12 * size_factor * cholesky_->factor_entries() < choice_.memory_limit;
}

std::unique_ptr<ShiftedSystem<double>> SparsePencil::system(const Weights &weights) {
  const SparseMatrix matrix = combine(weights);
  const Vector<double> diagonal = matrix.diagonal();
  const auto indefinite = [] {
    return Failure(Status::not_dissipative,
                   "the shifted matrix is not positive definite, or too large to factorise; look "
                   "for a wrong sign of the stiffness matrix, the reaction or the damping");
  };
  if (communicator().any(!(diagonal.array() > 0).all()))
    throw indefinite();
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
          y = inverse.cwiseProduct(x);
        },
        false);
  }
  if (!should_factorize(symmetric_ ? 1 : 2)) {
    if (!mpi_is_running())
      throw Failure(Status::invalid_argument, "AMG needs MPI to be initialised");
    solver_name_ = "amg";
    return make_amg_system(matrix, symmetric_, choice_.dimension);
  }

  solver_name_ = "direct";
  const Distribution &owned = matrix.distribution();
  const Distribution root = communicator().size() > 1 ? owned.on_root() : owned;
  const LocalMatrix whole = matrix.gathered(root);
  LinearMap<double> solve;
  if (symmetric_) {
    // A factor that an earlier system still uses must not be overwritten.
    if (whole.rows() > 0 && cholesky_.use_count() != 1)
      cholesky_ = std::make_shared<Cholesky>(whole);
    if (communicator().any(whole.rows() > 0 && !cholesky_->factorize(whole)))
      throw indefinite();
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
  const Distribution root = communicator().size() > 1 ? owned.on_root() : owned;
  const Eigen::SparseMatrix<Complex> whole =
      mass_.gathered(root).cast<Complex>() +
      Complex(0, h) * stiffness_.gathered(root).cast<Complex>();
  const LinearMap<Complex> multiply = [this, h](In<Complex> x, Out<Complex> y) {
    Vector<Complex> stiff(x.size());
    apply_to_parts([&](auto &a, auto &b) { stiffness_.multiply(a, b); }, x, stiff);
    apply_to_parts([&](auto &a, auto &b) { mass_.multiply(a, b); }, x, y);
    y += Complex(0, h) * stiff;
  };
  return std::make_unique<ComposedSystem<Complex>>(
      multiply, through_root(owned, root, lu_solver<Complex>(whole, communicator())), true);
}

FloatingParts SparsePencil::floating_parts() {
  return find_floating_parts(stiffness_);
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

Costs SparsePencil::costs() const {
  const double product = 12 * stiffness_.nonzeros() / total_size_ + 20;
  const double apply = has_diagonal_mass() ? product + 60 : 18 * (product + 80);
  if (may_factorize())
    return {14 * product, 250 * product, apply};
  return {70 * product, 100 * product, apply};
}

} // namespace resolvent
