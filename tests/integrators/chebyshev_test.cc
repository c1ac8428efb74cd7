#include "equations/foreign_pencil.h"
#include "equations/heat.h"
#include "equations/schroedinger.h"
#include "equations/wave.h"
#include "integrators/chebyshev/chebyshev.h"

#include <Eigen/LU>
#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <random>
#include <utility>

namespace resolvent {
namespace {

enum class Physics { heat, convection, wave, drag, wall, viscosity, schroedinger };

struct RodKind {
  Physics physics;
  bool lumped;
  bool floating;
  /// Multiplies all matrices.
  double unit_of_mass = 1;
  double unit_of_time = 1;
};

/// Linear elements of random sizes, a task with random loads, and its solution by Taylor series of
/// the dense generator.
template <typename Scalar>
class RodProblem {
public:
  static constexpr Index nodes = 20;

  RodProblem(const RodKind &kind, unsigned seed) : kind_(kind), random_(seed) {
    assemble();
    if constexpr (is_complex<Scalar>)
      op = std::make_unique<SchroedingerOperator>(*pencil_);
    else if (is_wave())
      op = std::make_unique<WaveOperator>(*pencil_);
    else
      op = std::make_unique<HeatOperator>(*pencil_);
    start = random_vector(op->size());
    if (is_wave())
      start.tail(nodes) /= kind.unit_of_time;
  }

  bool is_wave() const { return generator_.rows() > nodes; }
  double uniform() { return std::uniform_real_distribution<>()(random_); }

  /// `turns` is about the product of its length and ‖A‖.
  Task<Scalar> task(double turns, int loads, int pieces) {
    Task<Scalar> task(*op, turns / (is_wave() ? 60 : 4e3) * kind_.unit_of_time);
    for (int k = 0; k < loads; ++k) {
      Vector<Scalar> &plain = loads_.emplace_back(Vector<Scalar>::Zero(op->size()));
      plain.tail(nodes) = random_vector(nodes) / task.end / (is_wave() ? kind_.unit_of_time : 1);
      auto load = std::make_shared<Load<Scalar>>(Load<Scalar>{{}, op->as_load(plain).weighted});
      task.forcing.push_back({load, random_amplitude(task.end, pieces)});
    }
    return task;
  }

  void advance(const Task<Scalar> &task, double begin, double end, Vector<Scalar> &y) const {
    Times breaks;
    for (const auto &pieces : amplitudes_)
      for (const PiecewisePolynomial::Piece &piece : pieces)
        breaks.push_back(piece.begin);
    const double longest = std::min(kind_.unit_of_time / (is_wave() ? 400 : 2e4), task.end / 50);
    for (const double stop : merged_times(breaks, {}, begin, end))
      while (begin < stop) {
        const double next = std::min(stop, begin + longest);
        taylor_step(begin, next - begin, y);
        begin = next;
      }
  }

  double mean(const Vector<Scalar> &y) const {
    return std::abs((mass_ * y.head(nodes)).sum()) / mass_.sum();
  }
  /// The norm of a uniform velocity of 1.
  double inertia() const { return std::sqrt(mass_.sum()); }

  std::unique_ptr<Operator<Scalar>> op;
  Vector<Scalar> start;

private:
  void assemble() {
    const Physics physics = kind_.physics;
    Matrix<double> stiffness = mass_ = Matrix<double>::Zero(nodes, nodes);
    const Eigen::Matrix2d identity = Eigen::Matrix2d::Identity();
    const Eigen::Matrix2d ones = Eigen::Matrix2d::Ones();
    for (Index k = 0; k + 1 < nodes; ++k) {
      const double edge = (0.7 + uniform()) / nodes;
      mass_.block<2, 2>(k, k) += edge / 6 * (identity + (kind_.lumped ? 2 * identity : ones));
      stiffness.block<2, 2>(k, k) += (2 * identity - ones) / edge;
      if (physics == Physics::convection) {
        stiffness(k, k + 1) += 100;
        stiffness(k + 1, k) -= 100;
      }
    }
    if (!kind_.floating)
      stiffness += (physics == Physics::schroedinger ? 3e3 : 3) * mass_;
    Matrix<double> damping = (physics == Physics::drag ? 2.0 : 0.0) * mass_ +
                             (physics == Physics::viscosity ? 0.04 : 0.0) * stiffness;
    damping(0, 0) += physics == Physics::wall ? 1 : 0;
    const bool wave = physics >= Physics::wave && physics <= Physics::viscosity;
    mass_ *= kind_.unit_of_mass;
    damping *= kind_.unit_of_mass / kind_.unit_of_time;
    stiffness *= kind_.unit_of_mass / std::pow(kind_.unit_of_time, wave ? 2 : 1);

    const Matrix<double> inverse = mass_.inverse();
    generator_ = -inverse * stiffness;
    if constexpr (is_complex<Scalar>)
      generator_ *= Complex(0, 1);
    if (wave) {
      generator_.setZero(2 * nodes, 2 * nodes);
      generator_.topRightCorner(nodes, nodes).setIdentity();
      generator_.bottomRows(nodes) << -inverse * stiffness, -inverse * damping;
    }
    PencilBlocks blocks{mass_.sparseView(0),
                        stiffness.sparseView(0),
                        damping.sparseView(0),
                        std::vector<int>(nodes),
                        {}};
    std::iota(blocks.rows.begin(), blocks.rows.end(), 0);
    blocks.columns = blocks.rows;
    pencil_ =
        std::make_unique<ForeignPencil>(Distribution({}, blocks.rows), blocks, SolverChoice{});
  }

  Vector<Scalar> random_vector(Index size) {
    Vector<Scalar> x(size);
    for (Scalar &entry : x) {
      entry = uniform() - 0.3;
      if constexpr (is_complex<Scalar>)
        entry += Complex(0, uniform() - 0.5);
    }
    return x;
  }

  /// With jumps between the pieces, a third of which are zero.
  PiecewisePolynomial random_amplitude(double end, int pieces) {
    std::vector<PiecewisePolynomial::Piece> &all = amplitudes_.emplace_back();
    for (int k = 0; k < pieces; ++k) {
      all.push_back({k == 0 ? 0 : end * (k + 0.9 * uniform()) / pieces, {}});
      const int order = k % 3 == 1 ? 1 : 1 + static_cast<int>(13 * uniform());
      for (int j = 0; j < order; ++j)
        all.back().derivatives.push_back(
            k % 3 == 1 ? 0 : (uniform() - 0.4) * std::pow(2 * pieces / end, j));
    }
    return PiecewisePolynomial(all);
  }

  void taylor_step(double time, double step, Vector<Scalar> &y) const {
    std::vector<std::vector<double>> derivatives;
    for (const auto &pieces : amplitudes_)
      derivatives.push_back(std::find_if(pieces.rbegin(), pieces.rend(),
                                         [&](const auto &piece) { return piece.begin <= time; })
                                ->moved_to(time)
                                .derivatives);
    Vector<Scalar> term = y;
    double factor = 1;
    for (Index k = 0; k < 22; ++k) {
      term = generator_ * term;
      for (Index load = 0; load < count(loads_); ++load)
        if (k < count(derivatives[load]))
          term += factor * derivatives[load][k] * loads_[load];
      term *= step / static_cast<double>(k + 1);
      factor *= step / static_cast<double>(k + 1);
      y += term;
    }
  }

  RodKind kind_;
  std::mt19937 random_;
  Matrix<double> mass_;
  Matrix<Scalar> generator_;
  std::unique_ptr<ForeignPencil> pencil_;
  std::vector<Vector<Scalar>> loads_;
  std::vector<std::vector<PiecewisePolynomial::Piece>> amplitudes_;
};

/// Takes the outputs as states, and the samples through functionals.
template <typename Scalar>
struct StateCollector : Observer<Scalar> {
  explicit StateCollector(const Task<Scalar> &task) : task(task) {}

  void step_done(const Trajectory<Scalar> &step, const RunProgress & /*progress*/) override {
    const Times samples = times_between(task.samples, time, step.end());
    if (!samples.empty()) {
      const Matrix<Scalar> all =
          step.evaluate([](In<Scalar> y) -> Vector<Scalar> { return y; }, samples);
      for (Index j = 0; j < count(samples); ++j)
        states[samples[j]] = all.col(j);
    }
    for (const double output : times_between(task.outputs, time, step.end()))
      step.state(output, states[output] = Vector<Scalar>(task.op.size()));
    time = step.end();
  }

  const Task<Scalar> &task;
  double time = 0;
  std::map<double, Vector<Scalar>> states;
};

Times evenly_spaced(double end, int intervals) {
  Times times;
  for (int k = 1; k <= intervals; ++k)
    times.push_back(k < intervals ? end * k / intervals : end);
  return times;
}

/// Checks error <= bound <= tolerance at all outputs and samples.
template <typename Scalar>
RunProgress check_series(RodProblem<Scalar> &problem, const Task<Scalar> &task, Range range = {}) {
  Vector<Scalar> y = problem.start;
  RunProgress progress;
  StateCollector<Scalar> collector(task);
  integrate_chebyshev(task, range, y, progress, collector);
  collector.states[task.end] = y;
  EXPECT_EQ(collector.states.size(), merged_times(task.outputs, task.samples, 0, task.end).size());
  EXPECT_LE(progress.relative_error(), task.options.tolerance);

  Vector<Scalar> exact = problem.start;
  double time = 0;
  double largest = 0;
  double of_mean = 0;
  for (const auto &[next, state] : collector.states) {
    problem.advance(task, std::exchange(time, next), next, exact);
    Vector<Scalar> error = state - exact;
    of_mean = std::max(of_mean, problem.mean(error));
    task.op.null_modes().remove(error);
    largest = std::max(largest, task.op.norm(error));
  }
  const double bound = progress.largest_error + 1e-12 * progress.largest_norm;
  EXPECT_LE(largest, bound);
  // The mean displacement is the integral of a velocity that is within the bound.
  EXPECT_LE(of_mean * problem.inertia(), bound * (problem.is_wave() ? std::max(task.end, 1.0) : 1));
  return progress;
}

template <typename Scalar>
void check_random_case(Physics physics, unsigned seed) {
  SCOPED_TRACE(std::to_string(static_cast<int>(physics)) + ", " + std::to_string(seed));
  RodProblem<Scalar> problem({physics, seed % 3 != 0, seed % 4 < 2}, seed);
  const int loads = static_cast<int>(seed % 5 % 3);
  Task<Scalar> task = problem.task(std::pow(10, 4.5 * problem.uniform() - 2), loads,
                                   seed % 7 == 0 ? 60 : 1 + seed % 4);
  if (loads > 0 && seed % 2 == 0)
    problem.start.setZero();
  task.options.tolerance = std::pow(10, -2 - 6 * problem.uniform());
  task.outputs = evenly_spaced(task.end, problem.uniform() < 0.5 ? 1 : 7);
  task.samples =
      evenly_spaced(task.end, std::array{0, 20, 300}[static_cast<int>(3 * problem.uniform())]);
  if (problem.uniform() < 0.25)
    task.options.memory_limit = 1e3;
  check_series(problem, task);
}

TEST(Chebyshev, KeepsItsBoundWithSourcesDampingAndSamples) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    for (const Physics physics : {Physics::heat, Physics::convection, Physics::wave, Physics::drag,
                                  Physics::wall, Physics::viscosity})
      check_random_case<double>(physics, seed);
    check_random_case<Complex>(Physics::schroedinger, seed);
  }
}

TEST(Chebyshev, ARangeThatIsTooSmallGivesNoFalseSuccess) {
  for (const Physics physics : {Physics::heat, Physics::convection, Physics::wave, Physics::wall})
    for (const double part : {0.95, 0.8, 0.3, 0.01})
      for (const bool lumped : {false, true}) {
        SCOPED_TRACE(std::to_string(static_cast<int>(physics)) + ", " + std::to_string(part));
        RodProblem<double> problem({physics, lumped, false}, 3);
        const Task<double> task = problem.task(part > 0.5 ? 8 : 300, lumped ? 1 : 0, 3);
        Range range = estimate_range(task.op);
        for (Complex &point : range)
          point *= part;
        check_series(problem, task, range);
      }
}

TEST(Chebyshev, DoesTheSameWorkInAnyUnits) {
  for (const Physics physics : {Physics::heat, Physics::convection, Physics::wave, Physics::wall})
    for (const bool lumped : {false, true}) {
      std::vector<RunProgress> runs;
      for (const auto &[mass, time] : {std::pair{1.0, 1.0}, {1e-30, 1e-12}, {1e30, 1e12}}) {
        SCOPED_TRACE(std::to_string(static_cast<int>(physics)) + ", " + brief(mass));
        RodProblem<double> problem({physics, lumped, false, mass, time}, 1);
        Task<double> task = problem.task(100, 1, 3);
        task.samples = evenly_spaced(task.end, 50);
        runs.push_back(check_series(problem, task));
        EXPECT_NEAR(std::log(runs.back().relative_error() / runs[0].relative_error()), 0, 3);
      }
    }
}

TEST(Chebyshev, AConstantStateIsExactAtAnyTolerance) {
  const Ellipse ellipse{-40, 45, 70};
  for (const Ellipse &shape : {ellipse, Ellipse{-50, 50, 0}, Ellipse{0, 0, 100}}) {
    const Index terms = std::lround(shape.terms_for(0.5, 0.1));
    const PiecewisePolynomial ramp = PiecewisePolynomial::monomial(1);
    const Vector<double> free = shape.coefficients<double>(nullptr, 0.5, {0.5}, terms);
    const Vector<double> driven = shape.coefficients<double>(&ramp, 0.5, {0.5}, terms);
    const double x = -shape.centre.real() / shape.capacity();
    Vector<double> at_zero(terms);
    at_zero.head(2) << 1, x / 2;
    for (Index k = 2; k < terms; ++k)
      at_zero[k] = x * at_zero[k - 1] - shape.flatness() * at_zero[k - 2];
    EXPECT_NEAR(free.dot(at_zero), 1, 1e-13);
    EXPECT_NEAR(driven.dot(at_zero), 0.25, 1e-13);
  }
}

TEST(Chebyshev, PredictsItsApplications) {
  for (const Physics physics : {Physics::heat, Physics::convection, Physics::wave, Physics::drag,
                                Physics::wall, Physics::viscosity})
    for (const int loads : {0, 2})
      for (const int samples : {0, 500}) {
        SCOPED_TRACE(std::to_string(static_cast<int>(physics)) + ", " + std::to_string(loads) +
                     ", " + std::to_string(samples));
        // With a consistent mass, each application is counted as a solve.
        RodProblem<double> problem({physics, false, false}, 2);
        Task<double> task = problem.task(1000, loads, 1);
        task.samples = evenly_spaced(task.end, samples);
        const double guessed = predict_chebyshev(task, 0).applications;
        EXPECT_EQ(task.op.counts().solves, 0);
        const double estimated = predict_chebyshev(task, 0, estimate_range(task.op)).applications;
        const long before = task.op.counts().solves;
        RunProgress progress;
        Observer<double> nobody;
        integrate_chebyshev(task, problem.start, progress, nobody);
        const auto measured = static_cast<double>(task.op.counts().solves - before);
        EXPECT_NEAR(std::log2(guessed / measured), 0, 1.2);
        EXPECT_NEAR(estimated / measured, 1, 0.35);
      }
}

} // namespace
} // namespace resolvent
