#include "equations/wave.h"
#include "integrators/chebyshev/chebyshev.h"
#include "integrators/chebyshev/leapfrog_chains.h"
#include "integrators/resolvent/krylov_integrator.h"
#include "support/membrane.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

Vector<double> random_state(Membrane &membrane, double smoothness, bool proportional) {
  const Vector<double> u = membrane.profile(smoothness);
  Vector<double> state(2 * u.size());
  state << u, proportional ? Vector<double>(-2 * u) : membrane.profile(smoothness);
  return state;
}

TEST(Wave, MeetsItsToleranceOnProfilesAndOnStatesAndAcrossSteps) {
  for (unsigned seed = 0; seed < 48; ++seed) {
    SCOPED_TRACE(seed);
    Membrane membrane(12, {seed % 5 < 2, seed % 3 == 0, 10}, seed);
    WaveOperator op(membrane.pencil());
    const Vector<double> start = random_state(membrane, 3 + seed % 5, seed % 4 != 0);
    Task<double> task(op, seed % 7 == 0 ? 1e-4 : 0.7);
    task.options.tolerance = std::pow(10, -2.0 - seed % 9);
    task.options.step = seed % 11 < 3 ? task.end / 3 : 0;
    Vector<double> y = start;
    RunProgress progress;
    Observer<double> nobody;
    integrate_krylov(task, KrylovSpace::resolvent, y, progress, nobody);
    const Vector<double> exact =
        membrane.exact(start, task.end, Vector<double>::Zero(membrane.size()));
    EXPECT_LE(membrane.energy_norm(y - exact),
              progress.largest_error + 1e-12 * progress.largest_norm);
    EXPECT_LE(progress.relative_error(), task.options.tolerance);
  }
}

TEST(Wave, ChebyshevSeriesKeepsItsBoundOnOneChainAndOnTwo) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Membrane membrane(12, {true, seed % 3 == 0, 30}, seed);
    WaveOperator op(membrane.pencil());
    const Vector<double> start = random_state(membrane, seed % 5, seed % 2 == 0);
    const double time = 1e-3 * std::pow(1.23, seed);
    const double tolerance = std::pow(10, -2.0 - seed % 7);
    Task<double> task(op, time);
    task.options.tolerance = tolerance;
    Vector<double> y = start;
    RunProgress progress;
    Observer<double> nobody;
    integrate_chebyshev(task, y, progress, nobody);
    const Vector<double> exact = membrane.exact(start, time, Vector<double>::Zero(membrane.size()));
    EXPECT_LE(membrane.energy_norm(y - exact), progress.largest_error + 1e-12 * op.norm(start));
    EXPECT_LE(progress.relative_error(), tolerance);
  }
}

TEST(Wave, LeapfrogChainsSumTheSameTermsAsTheRecurrenceOnStates) {
  Membrane membrane(6, {true, true, 3}, 5);
  WaveOperator op(membrane.pencil());
  const Ellipse line{0, 0, 100};
  for (const bool proportional : {false, true}) {
    const Vector<double> start = random_state(membrane, 1, proportional);
    const double norm = op.norm(start);
    for (Index count = 1; count < 12; ++count) {
      const Vector<double> coefficients =
          Vector<double>::LinSpaced(count, 1, static_cast<double>(count)).array().cos();
      ChebyshevTerms<double> on_states;
      ChebyshevTerms<double> chains;
      EXPECT_FALSE(
          run_leapfrog_chains(op, {line, count, 0, coefficients, {}}, start, norm, chains));
      on_states.compute(op, {line, count, 0, coefficients, {}}, start, norm);
      ASSERT_TRUE(
          run_leapfrog_chains(op, {line, count, 1e-3, coefficients, {}}, start, norm, chains));
      EXPECT_TRUE(chains.sum.isApprox(on_states.sum, 1e-12));
      ASSERT_TRUE(run_leapfrog_chains(op, {line, count, 1e-3, {}, {}}, start, norm, chains));
      Vector<double> from_kept = Vector<double>::Zero(start.size());
      chains.add_to(coefficients, from_kept);
      EXPECT_TRUE(from_kept.isApprox(on_states.sum, 1e-12));
    }
  }
}

} // namespace
} // namespace resolvent
