#include "integrators/time_fit.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

TimeFit fit(double (*function)(double), double begin, double end) {
  return fit_in_time([&](double t) { return Vector<double>::Constant(1, function(t)); }, begin, end,
                     1e-7);
}

TEST(TimeFit, FollowsAFunctionAndItsDerivatives) {
  const TimeFit result = fit([](double t) { return std::sin(20 * t); }, 0, 3);
  ASSERT_EQ(result.end, 3);
  const PiecewisePolynomial &p = result.components[0];
  for (int k = 0; k <= 300; ++k) {
    const double t = 0.01 * k;
    EXPECT_NEAR(p(t), std::sin(20 * t), 1e-10);
    EXPECT_NEAR(p.derivative().derivative()(t), -400 * std::sin(20 * t), 1e-5);
    EXPECT_NEAR(p.integral()(t), (1 - std::cos(20 * t)) / 20, 1e-10);
  }
}

TEST(TimeFit, StopsAtJumpsAndKinksAndGoesOnFromThere) {
  const auto ramp_then_off = [](double t) { return t < 0.7 ? std::min(t, 0.3) : 0.0; };
  const TimeFit first = fit(ramp_then_off, 0, 1);
  EXPECT_NEAR(first.end, 0.3, 1e-9);
  EXPECT_NEAR(first.components[0].derivative()(first.end), 1, 1e-6);
  const TimeFit second = fit(ramp_then_off, first.end, 1);
  EXPECT_NEAR(second.end, 0.7, 1e-12);
  EXPECT_NEAR(second.components[0](0.5), 0.3, 1e-10);
  const TimeFit third = fit(ramp_then_off, second.end, 1);
  EXPECT_EQ(third.end, 1);
  EXPECT_TRUE(third.components[0].is_zero());
}

TEST(TimeFit, FindsAShortPulse) {
  const TimeFit result =
      fit([](double t) { return std::exp(-std::pow((t - 0.4137) / 1e-3, 2)); }, 0, 1);
  EXPECT_NEAR(result.components[0].integral()(1), 1e-3 * std::sqrt(pi), 1e-12);
}

} // namespace
} // namespace resolvent
