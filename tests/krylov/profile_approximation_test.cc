#include "equations/wave.h"
#include "krylov/profile_approximation.h"
#include "support/membrane.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <iostream>

namespace resolvent {
namespace {

/// Leaves as much error in each solve as it is allowed to, and owns up to it.
class SloppyWave : public WaveOperator {
public:
  explicit SloppyWave(Membrane &membrane) : WaveOperator(membrane.pencil()), membrane_(membrane) {}

  double solve_profile(double h, In<double> b, double accuracy, Out<double> x) override {
    const double rounding = WaveOperator::solve_profile(h, b, accuracy, x);
    const Vector<double> noise = membrane_.profile(2);
    Vector<double> state(2 * x.size());
    state << h * noise, noise;
    const double error = accuracy * std::sqrt(x.dot(b));
    x += error / membrane_.energy_norm(state) * noise;
    return rounding + error;
  }

private:
  Membrane &membrane_;
};

Vector<double> state_of(const Vector<double> &u, const Vector<double> &v) {
  Vector<double> state(2 * u.size());
  state << u, v;
  return state;
}

TEST(ProfileApproximation, KeepsItsBoundAndTheEnergyAtEveryDimension) {
  constexpr std::array<std::array<double, 2>, 4> proportions{{{1, 0}, {0, -2}, {1, 1}, {-0.01, 3}}};
  std::vector<double> ratios;
  for (unsigned seed = 0; seed < 96; ++seed) {
    SCOPED_TRACE(seed);
    Membrane membrane(12, {seed % 2 == 0, seed % 3 == 0, seed % 5 < 2 ? 100.0 : 2.0}, seed);
    SloppyWave op(membrane);
    const Vector<double> shape = membrane.profile(2 + seed % 7);
    const auto [in_u, in_v] = proportions[seed / 2 % 4];
    const bool forced = seed % 11 < 3;
    const Vector<double> start = state_of((forced ? 0 : in_u) * shape, (forced ? 1 : in_v) * shape);
    const double gamma = 2 + seed % 13 * 3;
    const double time = (seed % 17 < 4 && !forced ? -1 : 1) * (0.05 + 0.3 * (seed % 4));
    const double h = time / gamma;
    // The response is the integral of the exponential over a time in units of h.
    const Vector<double> exact = forced ? membrane.exact(0 * start, time, shape / h)
                                        : membrane.exact(start, time, 0 * shape);
    const double norm = membrane.energy_norm(exact);

    ProfileApproximation approximation(op, h, *find_common_profile({}, start),
                                       Response::phi(forced ? 1 : 0), 0);
    while (approximation.dimension() < 70 && !approximation.exhausted()) {
      approximation.extend(std::array{0.0, 1e-9, 1e-5}[seed / 8 % 3]);
      if (approximation.dimension() % 5 != 1)
        continue;
      approximation.project(gamma, gamma, {});
      Vector<double> y = Vector<double>::Zero(start.size());
      approximation.add_to(gamma, y);
      const double error = membrane.energy_norm(y - exact);
      const double bound =
          approximation.truncation({gamma})[0] + approximation.inexactness({gamma})[0];
      ASSERT_LE(error, bound + 1e-11 * norm) << "dimension " << approximation.dimension();
      if (error > 1e-9 * norm)
        ratios.push_back(bound / error);
      if (!forced) {
        ASSERT_NEAR(membrane.energy_norm(y), norm, 1e-10 * norm);
      }
      if (seed % 3 == 0) {
        const double mean = membrane.mean(exact.head(shape.size()));
        ASSERT_NEAR(membrane.mean(y.head(shape.size())), mean, 1e-11 * (1 + std::abs(mean)));
      }
    }
  }
  std::sort(ratios.begin(), ratios.end());
  std::cout << ratios.size() << " ratios of bound to error: least " << ratios.front() << ", median "
            << ratios[ratios.size() / 2] << '\n';
  EXPECT_LT(ratios[ratios.size() / 2], 20);
}

TEST(ProfileApproximation, IsExactOnceItsBasisFillsTheSpace) {
  for (const bool floating : {false, true}) {
    Membrane membrane(4, {false, floating, 3}, 1);
    WaveOperator op(membrane.pencil());
    const Vector<double> shape = membrane.profile(0);
    const Vector<double> start = state_of(shape, -shape);
    ProfileApproximation approximation(op, 0.1, *find_common_profile({}, start), {}, 0);
    while (!approximation.exhausted())
      approximation.extend(1e-14);
    EXPECT_LE(approximation.dimension(), membrane.size());
    approximation.project(500, 500, {});
    const Matrix<double> values =
        approximation.evaluate([](In<double> y) { return Vector<double>(y); }, {500});
    EXPECT_LT((values - membrane.exact(start, 50, 0 * shape)).norm(), 1e-8 * start.norm());
    EXPECT_LT(approximation.truncation({500})[0] + approximation.inexactness({500})[0],
              1e-6 * approximation.start_norm());
  }
}

TEST(CommonProfile, IsFoundOnlyWhereTheHalvesAgreeToRounding) {
  const Vector<double> shape = Vector<double>::LinSpaced(50, -1, 3).array().sin();
  for (const double factor : {0.0, -0.3, 7e8}) {
    const Vector<double> state = state_of(shape / 3, factor * shape);
    const std::optional<CommonProfile> common = find_common_profile({}, state);
    ASSERT_TRUE(common);
    EXPECT_TRUE((common->in_u * common->profile).isApprox(state.head(50), 1e-15));
    EXPECT_TRUE((common->in_v * common->profile).isApprox(state.tail(50), 1e-15));
  }
  Vector<double> other = shape;
  other[7] *= 1 + 1e-13;
  EXPECT_FALSE(find_common_profile({}, state_of(shape, other)));
  EXPECT_FALSE(find_common_profile({}, state_of(0 * shape, 0 * shape)));
}

} // namespace
} // namespace resolvent
