#include "support/dense_problem.h"

#include <gtest/gtest.h>

namespace resolvent::testing {
namespace {

using V = SmallVector<double>;

class EdgeCase : public ::testing::TestWithParam<Structure> {
protected:
  std::mt19937 random{5};
  DenseProblem<double> problem = random_problem<double>(random, GetParam(), 60, 200);
  V v{problem.data(random, 1)};
  Vector<double> start = v.entries;

  Result exp(double tau, double tolerance = 1e-8) {
    Options options;
    options.tolerance = tolerance;
    return problem.propagator().exp(v, tau, options);
  }
};

INSTANTIATE_TEST_SUITE_P(AllStructures, EdgeCase,
                         ::testing::Values(Structure::skew_adjoint, Structure::self_adjoint,
                                           Structure::dissipative));

TEST_P(EdgeCase, ZeroVectorStaysZeroWithoutWork) {
  v = 0;
  const Result result = exp(1);
  EXPECT_TRUE(result);
  EXPECT_EQ(result.work.solves, 0);
  EXPECT_EQ(result.error_bound, 0);
  EXPECT_TRUE(v.entries.isZero(0));
}

TEST_P(EdgeCase, StationaryVectorStays) {
  const Matrix<double> projector =
      Matrix<double>::Identity(60, 60) - start * problem.weights.cwiseProduct(start).transpose();
  problem.generator = (projector * problem.generator).eval() * projector;
  const Result result = exp(10);
  EXPECT_TRUE(result) << result.message;
  EXPECT_LE(result.work.solves, 2);
  EXPECT_LT(problem.norm(v.entries - start), 1e-10);
}

TEST_P(EdgeCase, ZeroMatrix) {
  problem.generator.setZero();
  EXPECT_TRUE(exp(3));
  EXPECT_LT(problem.norm(v.entries - start), 1e-14);
  EXPECT_TRUE(problem.propagator().phi(3, v, 3));
  EXPECT_LT(problem.norm(v.entries - start / 6), 1e-14);
}

TEST_P(EdgeCase, ZeroTime) {
  EXPECT_EQ(exp(0).work.solves, 0);
  EXPECT_EQ(v.entries, start);
  EXPECT_TRUE(problem.propagator().phi(2, v, 0));
  EXPECT_EQ(v.entries, start / 2);
}

TEST_P(EdgeCase, NegativeTimeIsForGroupsOnly) {
  const Result result = exp(-0.5);
  if (GetParam() == Structure::skew_adjoint) {
    EXPECT_EQ(result.time, -0.5);
    EXPECT_LT(problem.norm(v.entries - problem.phi(0, -0.5, start)), 1e-8);
  } else {
    EXPECT_EQ(result.status, Status::invalid_argument);
    EXPECT_EQ(v.entries, start);
  }
}

TEST_P(EdgeCase, OutputWindowMayStartLate) {
  const std::vector<double> times{0.7, 0.7, 0.8, 1};
  std::vector<double> seen;
  const auto check = [&](double time, const V &y) {
    seen.push_back(time);
    EXPECT_LT(problem.norm(y.entries - problem.phi(0, time, start)), 1e-4);
  };
  EXPECT_TRUE(problem.propagator().evolve(v, times, check));
  EXPECT_EQ(seen, times);
  EXPECT_EQ(problem.propagator().evolve(v, {0.5, 0.2}, check).status, Status::invalid_argument);
}

TEST_P(EdgeCase, VeryLongTime) {
  const Result result = exp(1e5, 1e-3);
  ASSERT_TRUE(result) << result.message;
  EXPECT_LE(result.work.solves, 200);
  EXPECT_LT(problem.norm(v.entries - problem.phi(0, 1e5, start)), 1e-3);
}

TEST_P(EdgeCase, EndlessTimeEndsPromptly) {
  Options options;
  options.memory_limit = 60 * 8 * 40;
  const Result result = problem.propagator().exp(v, 1e12, options);
  EXPECT_LE(result.work.solves, 1000);
  // Rounding of the order of 1e-16 τ‖A‖ is harmless only where the bound knows that all decays.
  if (GetParam() == Structure::self_adjoint)
    EXPECT_TRUE(result && problem.norm(v.entries) < 1e-4) << result.message;
  else
    EXPECT_TRUE(result.status == Status::work_limit ||
                result.status == Status::tolerance_not_reached)
        << result.message;
}

TEST_P(EdgeCase, ScaleOfTheDataDoesNotMatter) {
  const long solves = exp(0.5).work.solves;
  const Vector<double> expected = v.entries;
  for (const double scale : {1e-250, 1e-100, 1e100, 1e250}) {
    v.entries = scale * start;
    const Result result = exp(0.5);
    EXPECT_TRUE(result) << result.message;
    EXPECT_NEAR(result.work.solves, solves, 3);
    EXPECT_LT(problem.norm(v.entries / scale - expected), 2e-8);
  }
}

TEST_P(EdgeCase, NanInTheDataOrTheOperator) {
  v.entries[7] = std::nan("");
  EXPECT_EQ(exp(1).status, Status::not_finite);
  v.entries = start;
  problem.generator(3, 3) = std::nan("");
  EXPECT_EQ(exp(1).status, Status::not_finite);
  EXPECT_EQ(v.entries, start);
}

TEST_P(EdgeCase, UnreachableToleranceGivesTheBestResultAndSaysSo) {
  const Result result = exp(1, 1e-20);
  EXPECT_EQ(result.status, Status::tolerance_not_reached);
  EXPECT_LE(result.work.solves, 200);
  EXPECT_LT(result.error_bound, 1e-10);
  EXPECT_LE(problem.norm(v.entries - problem.phi(0, result.time, start)),
            result.error_bound + 1e-13);
}

TEST_P(EdgeCase, GrowthIsDetected) {
  problem.generator.diagonal().array() += 30;
  EXPECT_EQ(exp(1).status, Status::not_dissipative);
  EXPECT_EQ(v.entries, start);
}

TEST_P(EdgeCase, WrongStructureIsDetected) {
  problem.structure =
      GetParam() == Structure::self_adjoint ? Structure::skew_adjoint : Structure::self_adjoint;
  EXPECT_EQ(exp(1).status, Status::not_dissipative);
}

TEST_P(EdgeCase, ProgressRisesToOneAndCanCancel) {
  Options options;
  options.tolerance = 1e-8;
  std::vector<double> fractions;
  options.progress = [&](const Progress &progress) {
    fractions.push_back(progress.fraction);
    return true;
  };
  EXPECT_TRUE(problem.propagator().exp(v, 1, options));
  EXPECT_TRUE(std::is_sorted(fractions.begin(), fractions.end()));
  EXPECT_EQ(fractions.back(), 1);

  v.entries = start;
  options.progress = [](const Progress &progress) { return progress.work.solves < 4; };
  const Result result = problem.propagator().exp(v, 1, options);
  EXPECT_EQ(result.status, Status::cancelled);
  EXPECT_EQ(result.work.solves, 4);
  EXPECT_LT(problem.norm(v.entries - problem.phi(0, result.time, start)), 1e-8);
}

TEST_P(EdgeCase, MisuseGivesAStatus) {
  Callbacks<V> callbacks = problem.callbacks();
  callbacks.solve_shifted = [](V &, const V &, double, double) -> double {
    throw std::runtime_error("no luck");
  };
  const Result thrown = Propagator<V>(callbacks, v).exp(v, 1);
  EXPECT_EQ(thrown.status, Status::solver_failed);
  EXPECT_EQ(thrown.message, "no luck");
  EXPECT_EQ(Propagator<V>(Callbacks<V>(), v).exp(v, 1).status, Status::invalid_argument);
  EXPECT_EQ(exp(1, -1).status, Status::invalid_argument);
  EXPECT_EQ(exp(infinity).status, Status::invalid_argument);
  V shorter{Vector<double>::Ones(3)};
  EXPECT_EQ(problem.propagator().exp(shorter, 1).status, Status::invalid_argument);
}

TEST(Breakdown, EigenvectorTakesOneSolve) {
  const DenseProblem<double> problem{Structure::self_adjoint,
                                     Vector<double>::LinSpaced(50, -1, -50).asDiagonal(),
                                     Vector<double>::Ones(50)};
  V v{Vector<double>::Unit(50, 2)};
  EXPECT_EQ(problem.propagator().exp(v, 0.5).work.solves, 1);
  EXPECT_NEAR(v.entries[2], std::exp(-1.5), 1e-14);
}

TEST(Breakdown, OneByOneMatrix) {
  const DenseProblem<Complex> problem{
      Structure::skew_adjoint, Matrix<Complex>::Constant(1, 1, {0, 7}), Vector<double>::Ones(1)};
  SmallVector<Complex> v{Vector<Complex>::Ones(1)};
  EXPECT_TRUE(problem.propagator().exp(v, 2));
  EXPECT_LT(std::abs(v.entries[0] - std::exp(Complex(0, 14))), 1e-13);
}

TEST(Breakdown, JordanBlock) {
  Matrix<double> block = -Matrix<double>::Identity(12, 12);
  block.diagonal(-1).setOnes();
  const DenseProblem<double> problem{Structure::dissipative, block, Vector<double>::Ones(12)};
  V v{Vector<double>::Unit(12, 0)};
  Options options;
  options.tolerance = 1e-11;
  EXPECT_TRUE(problem.propagator().exp(v, 5, options));
  for (int k = 0; k < 12; ++k)
    EXPECT_NEAR(v.entries[k], std::exp(-5) * std::pow(5, k) / std::tgamma(k + 1), 1e-11);
}

/// Coefficients that decay like k^-(q+1/2) on the eigenvalues ik lie just outside the domain of
/// A^q.
TEST(Smoothing, ConvergesAtTheRateOfTheLemma) {
  using W = SmallVector<Complex>;
  const Eigen::ArrayXcd eigenvalues =
      Complex(0, 1) * Eigen::ArrayXd::LinSpaced(100000, 1, 100000).cast<Complex>();
  Callbacks<W> callbacks;
  callbacks.structure = Structure::skew_adjoint;
  callbacks.apply_operator = [&](W &dst, const W &src) {
    dst.entries = eigenvalues * src.entries.array();
  };
  callbacks.solve_shifted = [&](W &dst, const W &src, double h, double /*accuracy*/) {
    dst.entries = src.entries.array() / (1.0 - h * eigenvalues);
    return 0.0;
  };
  for (int q = 1; q <= 4; ++q) {
    const W rough{eigenvalues.abs().pow(-q - 0.5).cast<Complex>()};
    Propagator<W> propagator(callbacks, rough);
    const auto distance = [&](int n) {
      W smoothed = rough;
      EXPECT_EQ(propagator.smooth(n, q, smoothed).work.solves, 2 * q - 1);
      return (smoothed.entries - rough.entries).norm();
    };
    EXPECT_NEAR(std::log(distance(10000) / distance(100000)) / std::log(10), q / 2.0, 0.08);
  }
}

} // namespace
} // namespace resolvent::testing
