// The public interface with each kind of deal.II vector, on linear elements in one dimension,
// where sines are the eigenvectors and the solutions have closed forms.

#include <resolvent/propagator.h>

#include <deal.II/base/mpi.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <gtest/gtest.h>

namespace {

using namespace dealii;
using resolvent::Equation;
using resolvent::LinearSolver;
using resolvent::Propagator;
using Complex = std::complex<double>;
using Distributed = LinearAlgebra::distributed::Vector<double>;

constexpr unsigned int size = 2999;
constexpr double spacing = 1.0 / (size + 1);
constexpr double tolerance = 1e-7;

double eigenvalue(int k) {
  const double half_sine = std::sin(k * M_PI * spacing / 2);
  return 12 * half_sine * half_sine / (spacing * spacing * (3 - 2 * half_sine * half_sine));
}

/// Σ factor(λ_k) sin(kπx) / k² over twelve modes, at node i.
template <typename Factor>
auto series(unsigned int i, const Factor &factor) {
  decltype(factor(1.0)) sum = 0;
  for (int k = 1; k <= 12; ++k)
    sum +=
        factor(eigenvalue(k)) * std::sin(k * M_PI * spacing * (i + 1)) / static_cast<double>(k * k);
  return sum;
}

double one(double /*eigenvalue*/) {
  return 1;
}

template <typename MatrixType>
void fill_tridiagonal(MatrixType &matrix, const IndexSet &rows,
                      const std::array<double, 3> &stencil) {
  for (const auto i : rows)
    for (unsigned int k = i == 0 ? 1 : 0; k < (i + 1 == size ? 2 : 3); ++k)
      matrix.set(i, i + k - 1, stencil[k]);
  matrix.compress(VectorOperation::insert);
}

template <typename MatrixType>
void fill_matrices(MatrixType &mass, MatrixType &stiffness, const IndexSet &rows,
                   double speed = 0) {
  fill_tridiagonal(mass, rows, {spacing / 6, 4 * spacing / 6, spacing / 6});
  fill_tridiagonal(stiffness, rows,
                   {-1 / spacing - speed / 2, 2 / spacing, -1 / spacing + speed / 2});
}

struct SerialMatrices {
  explicit SerialMatrices(double speed = 0) : pattern(size, size, 3) {
    for (unsigned int i = 1; i < size; ++i) {
      pattern.add(i, i - 1);
      pattern.add(i - 1, i);
    }
    pattern.compress();
    mass.reinit(pattern);
    stiffness.reinit(pattern);
    fill_matrices(mass, stiffness, complete_index_set(size), speed);
  }
  SparsityPattern pattern;
  SparseMatrix<double> mass;
  SparseMatrix<double> stiffness;
};

struct DistributedMatrices {
  explicit DistributedMatrices(double speed = 0)
      : rows(Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, size)),
        mass(rows, MPI_COMM_WORLD, 3), stiffness(rows, MPI_COMM_WORLD, 3) {
    fill_matrices(mass, stiffness, rows, speed);
  }
  IndexSet rows;
  TrilinosWrappers::SparseMatrix mass;
  TrilinosWrappers::SparseMatrix stiffness;
};

template <typename VectorType>
void set_start(VectorType &u) {
  for (const auto i : u.locally_owned_elements())
    u[i] = series(i, one);
  u.compress(VectorOperation::insert);
}

template <typename VectorType, typename Factor>
void expect_series(const resolvent::Result &result, const VectorType &u, const Factor &factor) {
  ASSERT_TRUE(result) << result.message;
  EXPECT_LE(result.error_bound, tolerance);
  double square = 0;
  for (const auto i : u.locally_owned_elements())
    square +=
        spacing * std::norm(static_cast<typename VectorType::value_type>(u[i]) - series(i, factor));
  // The mass matrix is at least a third of its lumped form.
  EXPECT_LE(std::sqrt(square / 3), tolerance * result.reference_norm);
}

resolvent::Options strict() {
  resolvent::Options options;
  options.tolerance = tolerance;
  return options;
}

template <typename Matrices, typename VectorType>
void check_heat(const Matrices &matrices, VectorType u, LinearSolver solver) {
  Propagator<VectorType> propagator(Equation::heat, matrices.mass, matrices.stiffness, u, solver);
  set_start(u);
  const resolvent::Result first = propagator.exp(u, 0.005, strict());
  expect_series(first, u, [](double lambda) { return std::exp(-0.005 * lambda); });
  set_start(u);
  const resolvent::Result second = propagator.phi(1, u, 0.006, strict());
  expect_series(second, u,
                [](double lambda) { return -std::expm1(-0.006 * lambda) / (0.006 * lambda); });
  EXPECT_EQ(first.work.setups + second.work.setups, 1);
}

template <typename Matrices, typename VectorType>
void check_wave(const Matrices &matrices, VectorType y) {
  set_start(y.block(0));
  const resolvent::Result result =
      Propagator<VectorType>(Equation::wave, matrices.mass, matrices.stiffness, y)
          .exp(y, 0.7, strict());
  expect_series(result, y.block(0),
                [](double lambda) { return std::cos(0.7 * std::sqrt(lambda)); });
  expect_series(result, y.block(1), [](double lambda) {
    return -std::sqrt(lambda) * std::sin(0.7 * std::sqrt(lambda));
  });
}

template <typename Matrices, typename VectorType>
void check_schroedinger(const Matrices &matrices, VectorType u, LinearSolver solver) {
  set_start(u);
  const resolvent::Result result =
      Propagator<VectorType>(Equation::schroedinger, matrices.mass, matrices.stiffness, u, solver)
          .exp(u, -0.01, strict());
  expect_series(result, u, [](double lambda) { return std::exp(Complex(0, 0.01 * lambda)); });
}

TEST(Propagator, Heat) {
  check_heat(SerialMatrices(), Vector<double>(size), LinearSolver::automatic);
  const DistributedMatrices matrices;
  for (const LinearSolver solver : {LinearSolver::amg, LinearSolver::direct}) {
    check_heat(matrices, Distributed(matrices.rows, MPI_COMM_WORLD), solver);
    check_heat(matrices, TrilinosWrappers::MPI::Vector(matrices.rows, MPI_COMM_WORLD), solver);
  }
}

TEST(Propagator, WaveInBlockVectors) {
  check_wave(SerialMatrices(), BlockVector<double>(2, size));
  const DistributedMatrices matrices;
  const std::vector<IndexSet> blocks(2, matrices.rows);
  check_wave(matrices, LinearAlgebra::distributed::BlockVector<double>(blocks, MPI_COMM_WORLD));
  check_wave(matrices, TrilinosWrappers::MPI::BlockVector(blocks, MPI_COMM_WORLD));
}

/// A bar with free ends, whose modes are cosines, is pushed as a whole and set ringing.
TEST(Propagator, DampedFreeBar) {
  constexpr double alpha = 0.4, beta = 1e-3, end = 3, wave_number = 3 * M_PI / (size - 1);
  DistributedMatrices matrices;
  TrilinosWrappers::SparseMatrix damping;
  for (const unsigned int i : {0U, size - 1})
    if (matrices.rows.is_element(i)) {
      matrices.mass.set(i, i, spacing / 3);
      matrices.stiffness.set(i, i, 1 / spacing);
    }
  matrices.mass.compress(VectorOperation::insert);
  matrices.stiffness.compress(VectorOperation::insert);
  damping.copy_from(matrices.mass);
  damping *= alpha;
  damping.add(beta, matrices.stiffness);
  resolvent::Dynamics<TrilinosWrappers::SparseMatrix, Distributed> dynamics(matrices.mass,
                                                                            matrices.stiffness);
  dynamics.damping = &damping;
  dynamics.null_space.emplace_back(matrices.rows, MPI_COMM_WORLD) = 1;

  const double lambda =
      6 * (1 - std::cos(wave_number)) / (spacing * spacing * (2 + std::cos(wave_number)));
  const double decay = (alpha + beta * lambda) / 2;
  const double frequency = std::sqrt(lambda - decay * decay);
  const double ringing = std::exp(-decay * end) * std::sin(frequency * end) / frequency;
  for (const LinearSolver solver : {LinearSolver::amg, LinearSolver::direct}) {
    LinearAlgebra::distributed::BlockVector<double> y(std::vector(2, matrices.rows),
                                                      MPI_COMM_WORLD);
    for (const auto i : matrices.rows)
      y.block(1)[i] = 2 + std::cos(wave_number * i);
    const resolvent::Result result =
        Propagator<decltype(y)>(dynamics, y, solver).exp(y, end, strict());
    ASSERT_TRUE(result) << result.message;
    for (const auto i : matrices.rows)
      ASSERT_NEAR(y.block(0)[i],
                  -2 * std::expm1(-alpha * end) / alpha + ringing * std::cos(wave_number * i),
                  1e-6);
  }
}

TEST(Propagator, DisplacementOfAWaveOverManyPeriods) {
  const SerialMatrices matrices;
  BlockVector<double> y(2, size);
  set_start(y.block(0));
  resolvent::Options options = strict();
  options.norm = resolvent::Norm::l2;
  const resolvent::Result result =
      Propagator<BlockVector<double>>(Equation::wave, matrices.mass, matrices.stiffness, y)
          .exp(y, 20, options);
  expect_series(result, y.block(0), [](double lambda) { return std::cos(20 * std::sqrt(lambda)); });
  EXPECT_NEAR(result.reference_norm, std::sqrt(std::pow(M_PI, 4) / 180), 1e-3);
}

TEST(Propagator, DecayRelativeToTheCurrentNorm) {
  const SerialMatrices matrices;
  Vector<double> u(size);
  set_start(u);
  resolvent::Options options;
  options.relative_to = resolvent::RelativeTo::current;
  const auto check = [&](double time, const Vector<double> &state) {
    Vector<double> exact(size);
    for (unsigned int i = 0; i < size; ++i)
      exact[i] = series(i, [&](double lambda) { return std::exp(-time * lambda); });
    const double norm = exact.l2_norm();
    exact -= state;
    EXPECT_LE(exact.l2_norm(), options.tolerance * norm) << time;
  };
  EXPECT_TRUE(Propagator<Vector<double>>(Equation::heat, matrices.mass, matrices.stiffness, u)
                  .evolve(u, {0.01, 0.3, 1}, check, options));
}

TEST(Propagator, SchroedingerBackwards) {
  check_schroedinger(SerialMatrices(), Vector<Complex>(size), LinearSolver::automatic);
  const DistributedMatrices matrices;
  for (const LinearSolver solver : {LinearSolver::amg, LinearSolver::direct})
    check_schroedinger(matrices,
                       LinearAlgebra::distributed::Vector<Complex>(matrices.rows, MPI_COMM_WORLD),
                       solver);
}

TEST(Propagator, CallbacksOnDistributedVectors) {
  const DistributedMatrices matrices;
  Distributed u(matrices.rows, MPI_COMM_WORLD);
  resolvent::Callbacks<Distributed> callbacks;
  callbacks.structure = resolvent::Structure::self_adjoint;
  callbacks.apply_operator = [&](Distributed &dst, const Distributed &src) {
    for (const auto i : matrices.rows)
      dst[i] = -1.0 * i * src[i];
  };
  callbacks.solve_shifted = [&](Distributed &dst, const Distributed &src, double h, double) {
    for (const auto i : matrices.rows)
      dst[i] = src[i] / (1 + h * i);
    return 0.0;
  };
  u = 1;
  const resolvent::Result result = Propagator<Distributed>(callbacks, u).exp(u, 0.1, strict());
  EXPECT_NEAR(result.reference_norm, std::sqrt(size), 1e-10);
  for (const auto i : matrices.rows)
    EXPECT_NEAR(u[i], std::exp(-0.1 * i), tolerance * result.reference_norm);
}

/// u' + 10 u_x = u_xx has the solution exp(5x - (25 + π²) t) sin(πx).
TEST(Propagator, ConvectionDiffusion) {
  const DistributedMatrices matrices(10);
  const auto exact = [](unsigned int i, double time) {
    const double x = spacing * (i + 1);
    return std::exp(5 * x - 5 - (25 + M_PI * M_PI) * time) * std::sin(M_PI * x);
  };
  for (const LinearSolver solver : {LinearSolver::amg, LinearSolver::direct}) {
    Distributed u(matrices.rows, MPI_COMM_WORLD);
    for (const auto i : matrices.rows)
      u[i] = exact(i, 0);
    const resolvent::Result result =
        Propagator<Distributed>(Equation::heat, matrices.mass, matrices.stiffness, u, solver)
            .exp(u, 0.02, strict());
    ASSERT_TRUE(result) << result.message;
    for (const auto i : matrices.rows)
      ASSERT_NEAR(u[i], exact(i, 0.02), 1e-6);
  }
}

/// With the reaction -30, the lowest mode grows.
TEST(Propagator, HeatThatGrows) {
  DistributedMatrices matrices;
  matrices.stiffness.add(-30, matrices.mass);
  Distributed u(matrices.rows, MPI_COMM_WORLD);
  set_start(u);
  Propagator<Distributed> propagator(Equation::heat, matrices.mass, matrices.stiffness, u);
  resolvent::Options options = strict();
  EXPECT_EQ(propagator.exp(u, 0.2, options).status, resolvent::Status::not_dissipative);
  options.allow_growth = true;
  expect_series(propagator.exp(u, 0.2, options), u,
                [](double rate) { return std::exp(0.2 * (30 - rate)); });
  set_start(u);
  expect_series(propagator.combination(u, {u, u}, 0.1, options), u, [](double rate) {
    return std::exp(0.1 * (30 - rate)) + std::expm1(0.1 * (30 - rate)) / (30 - rate);
  });
}

TEST(Propagator, RefusesWhatDoesNotFit) {
  const SerialMatrices matrices;
  const auto status = [&](Equation equation, Vector<double> u) {
    return Propagator<Vector<double>>(equation, matrices.mass, matrices.stiffness, u)
        .exp(u, 1)
        .status;
  };
  EXPECT_EQ(status(Equation::heat, Vector<double>(size + 1)), resolvent::Status::invalid_argument);
  EXPECT_EQ(status(Equation::wave, Vector<double>(size)), resolvent::Status::invalid_argument);
  EXPECT_EQ(status(Equation::schroedinger, Vector<double>(size)),
            resolvent::Status::invalid_argument);
}

} // namespace

int main(int argc, char **argv) {
  testing::InitGoogleTest(&argc, argv);
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return RUN_ALL_TESTS();
}
