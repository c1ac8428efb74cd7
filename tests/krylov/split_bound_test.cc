#include "equations/wave.h"
#include "krylov/arnoldi_approximation.h"
#include "krylov/profile_approximation.h"
#include "support/membrane.h"

#include <gtest/gtest.h>

#include <iostream>

namespace resolvent {
namespace {

TEST(Transients, AddUpToTheResponse) {
  for (const bool filtered : {false, true}) {
    const Response response{
        0.7, PiecewisePolynomial({{0, {1, 2}}, {1, {-3, -1, 4}}, {1.5, {}}, {2, {0, 0, 0, 5}}}),
        filtered};
    const Transients transients(response, 3);
    const Vector<Complex> points = Vector<Complex>::LinSpaced(5, {-2, 1}, {0, 30});
    const Times times{0.4, 1, 1.7, 3};
    const auto sums = transients.sums(points, times, transients.orders());
    const Matrix<Complex> values = response.values(points, times);
    for (Index j = 0; j < count(times); ++j)
      for (Index s = 0; s < points.size(); ++s) {
        Complex sum = power_series(transients.steady(times[j]), 1.0 / points[s]);
        for (Index k = 0; k < transients.orders(); ++k)
          sum += sums[j](s, k) / std::pow(points[s], k);
        EXPECT_LT(std::abs(sum - values(s, j)), 1e-13);
      }
  }
}

/// A membrane that is released, struck, or driven by a square wave, with the exact motion.
class Shaken {
public:
  explicit Shaken(unsigned seed)
      : membrane(10, {seed % 2 == 0, seed % 3 == 0, seed % 5 < 2 ? 100.0 : 2.0}, seed),
        op(membrane.pencil()), end(std::pow(10, static_cast<double>(seed % 7) / 2 - 0.5)),
        h(std::min(end / 5, 0.3 / (1 + seed % 4))),
        switches_(seed % 11 < 4 ? 1 + seed % 11 * 3 : 0), shape_(membrane.profile(1.5 + seed % 3)),
        start_(2 * membrane.size()) {
    start_ << (switches_ > 0 ? 0 : seed % 4 % 3) * shape_,
        (switches_ > 0 || seed % 4 != 1) * shape_;
  }

  std::unique_ptr<Approximation<double>> approximation(bool on_profiles) {
    std::vector<PiecewisePolynomial::Piece> pieces;
    for (unsigned k = 0; k < switches_; ++k)
      pieces.push_back({k * end / h / switches_, {k % 2 == 0 ? h : -h}});
    const Response response{switches_ > 0 ? 0.0 : 1.0, PiecewisePolynomial(pieces)};
    if (on_profiles)
      return std::make_unique<ProfileApproximation>(op, h, *find_common_profile({}, start_),
                                                    response, 0);
    return std::make_unique<ArnoldiApproximation<double>>(op, KrylovSpace::resolvent, h, start_,
                                                          response);
  }

  Vector<double> exact(double time) const {
    if (switches_ == 0)
      return membrane.exact(start_, time, 0 * shape_);
    Vector<double> state = 0 * start_;
    for (unsigned k = 0; k * end / switches_ < time; ++k)
      state = membrane.exact(state, std::min(end / switches_, time - k * end / switches_),
                             k % 2 == 0 ? shape_ : -shape_);
    return state;
  }

  /// For the displacement, the largest at some times to come.
  double size(const Vector<double> &state, bool displacement) {
    if (!displacement)
      return membrane.energy_norm(state);
    double largest = 0;
    for (const double later : {0.0, 0.013, 0.11, 0.47})
      largest =
          std::max(largest, op.norms().other_norm(membrane.exact(state, later * end, 0 * shape_)));
    return largest;
  }

  Membrane membrane;
  WaveOperator op;
  double end;
  double h;

private:
  unsigned switches_;
  Vector<double> shape_;
  Vector<double> start_;
};

TEST(SplitBound, HoldsInEveryNormAtEveryDimension) {
  std::vector<double> ratios;
  for (unsigned seed = 0; seed < 132; ++seed) {
    Shaken shaken(seed);
    const auto approximation = shaken.approximation(seed / 2 % 2 == 0);
    std::array<ErrorMeasure, 4> measures;
    for (Index k = 1; k < count(measures); ++k)
      measures[k] = {k > 1, 1.5 * shaken.end,
                     k == 3 ? shaken.op.norms().certain_lowest_frequency(2) : 0, 1, false};
    const Times times{0.37 * shaken.end / shaken.h, shaken.end / shaken.h};
    while (approximation->dimension() < 45 && !approximation->exhausted()) {
      approximation->extend(1e-14);
      if (approximation->dimension() % 11 != 1)
        continue;
      for (const ErrorMeasure &measure : measures) {
        approximation->project(times.front(), times.back(), measure);
        const Vector<double> bounds =
            approximation->truncation(times) + approximation->inexactness(times);
        for (Index j = 0; j < count(times); ++j) {
          Vector<double> error = -shaken.exact(times[j] * shaken.h);
          const double norm = shaken.size(error, measure.displacement);
          approximation->add_to(times[j], error);
          const double size = shaken.size(error, measure.displacement);
          ASSERT_LE(size, bounds[j] + 1e-10 * norm)
              << "seed " << seed << ", dimension " << approximation->dimension() << ", measure "
              << &measure - measures.data() << ", time " << j;
          if (size > 1e-8 * norm && size < 0.1 * norm)
            ratios.push_back(bounds[j] / size);
        }
      }
    }
  }
  std::sort(ratios.begin(), ratios.end());
  std::cout << ratios.size() << " ratios of bound to error: least " << ratios.front() << ", median "
            << ratios[ratios.size() / 2] << '\n';
  EXPECT_LT(ratios[ratios.size() / 2], 5);
}

TEST(SplitBound, DoesNotGrowWithTheTimeOnceTheModesThatMatterHaveConverged) {
  Membrane membrane(14, {false, false, 10}, 3);
  WaveOperator op(membrane.pencil());
  Vector<double> start = Vector<double>::Zero(op.size());
  start.head(membrane.size()) = membrane.profile(7);
  ProfileApproximation approximation(op, 0.3, *find_common_profile({}, start), {}, 0);
  while (approximation.dimension() < 30)
    approximation.extend(1e-14);
  const auto bound = [&](double time) {
    approximation.project(time, time, {});
    return approximation.truncation({time})[0] / approximation.start_norm();
  };
  EXPECT_LT(bound(1e3), 0.1);
  // Without the split it would grow a thousandfold.
  EXPECT_LT(bound(1e6), 3 * bound(1e3));
}

} // namespace
} // namespace resolvent
