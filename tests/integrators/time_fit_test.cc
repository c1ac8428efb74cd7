#include "integrators/signals/merge_signals.h"
#include "integrators/signals/time_fit.h"

#include <gtest/gtest.h>

namespace resolvent {
namespace {

SmoothSpan plain_span(double begin, double end) {
  return {begin, end, begin, std::nextafter(end, begin), {}};
}

TimeFit fit(const std::function<double(double)> &function, const std::vector<SmoothSpan> &spans,
            const FitOptions &options = {}) {
  return fit_in_time([&](double t) { return Vector<double>::Constant(1, function(t)); }, spans,
                     options);
}

TEST(TimeFit, FollowsAFunctionAndItsDerivativesInAnyUnit) {
  for (const double unit : {1.0, 1e-30, 1e30}) {
    const TimeFit result =
        fit([&](double t) { return std::sin(20 * t / unit); }, {plain_span(0, 3 * unit)});
    ASSERT_EQ(result.end, 3 * unit);
    EXPECT_TRUE(result.breaks.empty());
    const PiecewisePolynomial &p = result.components[0];
    const PiecewisePolynomial local = p.window(unit, 2 * unit, unit / 10);
    EXPECT_NEAR(local.pieces().front().derivatives[1], 2 * std::cos(20.0), 1e-8);
    for (int k = 0; k <= 300; ++k) {
      const double t = 0.01 * k;
      EXPECT_NEAR(p(t * unit), std::sin(20 * t), 1e-10);
      EXPECT_NEAR(p.derivative().derivative()(t * unit) * unit * unit, -400 * std::sin(20 * t),
                  1e-4);
      EXPECT_NEAR(p.integral()(t * unit) / unit, (1 - std::cos(20 * t)) / 20, 1e-10);
    }
  }
}

TEST(TimeFit, GivesEachSpanTheLowestDegree) {
  const TimeFit result = fit([](double t) { return t < 0.7 ? std::min(t, 0.3) : 0.0; },
                             {plain_span(0, 0.3), plain_span(0.3, 0.7), plain_span(0.7, 1)});
  EXPECT_EQ(result.breaks, (Times{0.3, 0.7}));
  const auto &pieces = result.components[0].pieces();
  ASSERT_EQ(pieces.size(), 3U);
  for (std::size_t k = 0; k < 3; ++k)
    EXPECT_EQ(pieces[k].derivatives.size(), 2 - k);
  EXPECT_NEAR(result.components[0].integral()(1), 0.165, 1e-15);
}

TEST(TimeFit, FollowsAKinkAndFindsAJumpThatNoSpanStates) {
  const TimeFit result =
      fit([](double t) { return t < 0.7 ? std::min(t, 0.3) : 0.0; }, {plain_span(0, 1)});
  ASSERT_FALSE(result.breaks.empty());
  EXPECT_NEAR(result.breaks.back(), 0.7, 1e-11);
  EXPECT_NEAR(result.components[0](0.3), 0.3, 1e-6);
  EXPECT_NEAR(result.components[0].integral()(1), 0.165, 1e-11);
}

TEST(TimeFit, KeepsABackgroundBesideAHighPulse) {
  const TimeFit result = fit([](double t) { return t < 1e-13 ? 1e13 : std::sin(9 * t); },
                             {plain_span(0, 1e-13), plain_span(1e-13, 1)});
  EXPECT_NEAR(result.components[0].integral()(1), 1 + (1 - std::cos(9.0)) / 9, 1e-10);
}

TEST(TimeFit, KeepsWhatVariesBesideAConstant) {
  const TimeFit result =
      fit([](double t) { return 1e5 + 1e-3 * std::sin(9 * t); }, {plain_span(0, 1)});
  for (const double t : {0.1, 0.45, 0.9})
    EXPECT_NEAR(result.components[0](t) - 1e5, 1e-3 * std::sin(9 * t), 3e-10);
}

TEST(TimeFit, CanBeDifferentiable) {
  FitOptions options;
  options.differentiable = true;
  const PiecewisePolynomial p =
      fit([](double t) { return std::pow(t, 1.5); }, {plain_span(0, 1)}, options).components[0];
  const PiecewisePolynomial slope = p.derivative();
  const PiecewisePolynomial again = slope.derivative().integral(slope(0)).integral(p(0));
  EXPECT_NEAR(again(1), 1, 1e-10);
}

TEST(TimeFit, ReportsNoiseThatItCannotFollow) {
  const auto noisy = [](double t) { return 1 + 1e-3 * std::sin(1e15 * t); };
  const TimeFit result = fit(noisy, {plain_span(0, 1)});
  EXPECT_TRUE(result.unsettled);
  EXPECT_GT(result.errors[0], 1e-4 * result.end);
}

TEST(MergeSignals, KeepsTheSumAndWhatOnlyTheIntegralShows) {
  const auto term = [](int row, double pulse, double background) {
    return ForcingTerm<double>{
        std::make_shared<Load<double>>(Load<double>{{}, Vector<double>::Unit(3, row)}),
        PiecewisePolynomial({{0, {pulse}}, {1e-13, {background}}})};
  };
  Forcing<double> forcing{term(0, 1e13, 0), term(1, 1e13, 1), term(2, -2e13, 3)};
  EXPECT_LT(merge_signals(forcing, 0, 1, 1e-10), 1e-14);
  ASSERT_EQ(forcing.size(), 2U);
  const auto sum = [&](double t) -> Vector<double> {
    return forcing[0].amplitude(t) * forcing[0].load->weighted +
           forcing[1].amplitude(t) * forcing[1].load->weighted;
  };
  EXPECT_TRUE(sum(0).isApprox(Eigen::Vector3d(1e13, 1e13, -2e13)));
  EXPECT_TRUE(sum(0.5).isApprox(Eigen::Vector3d(0, 1, 3)));
}

} // namespace
} // namespace resolvent
