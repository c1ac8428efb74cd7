#include "support/dense_problem.h"

#include <gtest/gtest.h>

#include <iostream>

namespace resolvent::testing {
namespace {

constexpr std::array<Structure, 3> structures{Structure::skew_adjoint, Structure::self_adjoint,
                                              Structure::dissipative};

/// The seed's digits in mixed radix choose the kind of case, so that all kinds occur.
template <typename Scalar>
struct Case {
  explicit Case(int seed) : random(seed) {
    const Structure structure = structures[seed % 3];
    const double stiffest = structure == Structure::skew_adjoint ? 2.5 : 4;
    const double radius = std::pow(10, std::uniform_real_distribution<double>(1, stiffest)(random));
    problem = random_problem<Scalar>(random, structure, 90, radius);
    options.tolerance = std::pow(10, -2 - 2 * (seed / 3 % 5));
    smoothness = 2 * (seed / 15 % 3);
    problem.sloppy = seed / 45 % 2 == 1;
    tau = std::uniform_real_distribution<double>(0.05, 1)(random);
    v.entries = problem.data(random, smoothness);
  }

  /// Returns the bound over the error.
  double expect_bounded(const Result &result, const Vector<Scalar> &exact) const {
    EXPECT_EQ(result.status, Status::success) << result.message;
    const double error = problem.norm(v.entries - exact) / result.reference_norm;
    // The reference has rounding errors of its own.
    EXPECT_LE(error, result.error_bound + 1e-13);
    EXPECT_LE(result.error_bound, options.tolerance);
    return error > 1e-12 ? result.error_bound / error : 0;
  }

  std::mt19937 random;
  DenseProblem<Scalar> problem;
  Options options;
  int smoothness;
  double tau;
  SmallVector<Scalar> v;
};

/// Runs the body in real and in complex arithmetic.
template <typename Body>
void for_cases(int seeds, const Body &body) {
  for (int seed = 0; seed < seeds; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    body(Case<double>(seed), seed);
    SCOPED_TRACE("complex");
    body(Case<Complex>(seed), seed);
  }
}

TEST(ErrorBound, HoldsAndIsSharpForTheExponential) {
  std::vector<double> ratios;
  for_cases(180, [&](auto c, int /*seed*/) {
    const auto exact = c.problem.phi(0, c.tau, c.v.entries);
    const Result result = c.problem.propagator().exp(c.v, c.tau, c.options);
    EXPECT_NEAR(result.reference_norm, 1, 1e-12);
    if (const double ratio = c.expect_bounded(result, exact); ratio > 0 && result.work.steps == 1)
      ratios.push_back(ratio);
  });
  std::sort(ratios.begin(), ratios.end());
  ASSERT_GT(ratios.size(), 200);
  std::cout << "bound/error in " << ratios.size() << " single steps: least " << ratios.front()
            << ", median " << ratios[ratios.size() / 2] << ", largest " << ratios.back() << '\n';
  EXPECT_LE(ratios[ratios.size() / 2], 10);
}

TEST(ErrorBound, HoldsForPhiFunctions) {
  for_cases(90, [](auto c, int seed) {
    const int j = 1 + seed % 4;
    const auto exact = c.problem.phi(j, c.tau, c.v.entries);
    const Result result = c.problem.propagator().phi(j, c.v, c.tau, c.options);
    c.expect_bounded(result, exact);
    EXPECT_LE(result.reference_norm, 1.001 / std::tgamma(j + 1));
  });
}

TEST(ErrorBound, HoldsForCombinations) {
  for_cases(90, [](auto c, int seed) {
    std::vector<decltype(c.v)> b{c.v};
    std::vector<decltype(c.v.entries)> plain{c.v.entries};
    for (int j = 0; j <= seed % 4; ++j) {
      plain.push_back(c.problem.data(c.random, c.smoothness));
      b.push_back({plain.back()});
    }
    const bool backwards = c.problem.structure == Structure::skew_adjoint && seed % 2 == 0;
    const double tau = backwards ? -c.tau : c.tau;
    const Result result = c.problem.propagator().combination(c.v, b, tau, c.options);
    c.expect_bounded(result, c.problem.combination(tau, plain));
  });
}

TEST(ErrorBound, HoldsAtEveryOutputAndOverManySteps) {
  long steps = 0;
  for_cases(45, [&](auto c, int /*seed*/) {
    c.options.memory_limit =
        90.0 * sizeof(c.v.entries[0]) * (c.problem.structure == Structure::dissipative ? 50 : 25);
    const auto start = c.v.entries;
    std::vector<double> errors;
    const Result result = c.problem.propagator().evolve(
        c.v, {0.01 * c.tau, 0.3 * c.tau, 0.31 * c.tau, c.tau},
        [&](double time, const auto &y) {
          errors.push_back(c.problem.norm(y.entries - c.problem.phi(0, time, start)));
        },
        c.options);
    c.expect_bounded(result, c.problem.phi(0, c.tau, start));
    ASSERT_EQ(errors.size(), 4);
    EXPECT_LE(*std::max_element(errors.begin(), errors.end()), result.error_bound + 1e-13);
    EXPECT_LT(result.work.largest_dimension, 25);
    steps += result.work.steps;
  });
  // Of the 90 cases, a good part must have been cut into steps.
  EXPECT_GT(steps, 120);
}

TEST(ErrorBound, HoldsForFixedStepShiftAndDimension) {
  for_cases(15, [](auto c, int seed) {
    c.options.tolerance = 1e-12;
    c.options.step = c.tau / 3;
    c.options.shift = 1 + seed;
    c.options.dimension = 5;
    const auto exact = c.problem.phi(0, c.tau, c.v.entries);
    const Result result = c.problem.propagator().exp(c.v, c.tau, c.options);
    EXPECT_EQ(result.status, Status::tolerance_not_reached);
    EXPECT_EQ(result.work.steps, 3);
    EXPECT_EQ(result.work.solves, 15);
    EXPECT_LE(c.problem.norm(c.v.entries - exact), result.error_bound);
  });
}

} // namespace
} // namespace resolvent::testing
