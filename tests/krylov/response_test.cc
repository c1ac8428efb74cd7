#include "krylov/response.h"

#include <gtest/gtest.h>

#include <random>

namespace resolvent {
namespace {

/// Simpson's rule for the integral over [0, end].
template <typename Integrand>
Complex integral(const Integrand &f, double end) {
  constexpr int intervals = 20000;
  Complex sum = f(0.0) + f(end);
  for (int k = 1; k < intervals; ++k)
    sum += (k % 2 == 1 ? 4.0 : 2.0) * f(end * k / intervals);
  return sum * end / (3.0 * intervals);
}

TEST(PhiFunctions, MatchTheirIntegralsOnAllScales) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 40; ++trial) {
    const Complex z = std::polar(std::pow(10, 1.5 - 8 * std::pow(uniform(random), 3)),
                                 pi * (0.5 + uniform(random)));
    std::array<Complex, 15> values;
    phi_functions(z, values.size(), values.data());
    for (const int j : {1, 2, 5, 14}) {
      const Complex expected =
          integral([&](double s) { return std::exp((1 - s) * z) * std::pow(s, j - 1); }, 1);
      EXPECT_LT(std::abs(values[j] * std::tgamma(j) - expected), 1e-12) << z << " " << j;
    }
  }
}

TEST(Response, IsTheConvolutionWithItsForcingAndKeepsItsBound) {
  // The pieces join at t = 1 with a kink.
  const Response response{0, PiecewisePolynomial({{0, {1, 2}}, {1, {3, -1, 4}}}), true};
  for (const Complex z : {Complex(0), Complex(-3, 1), Complex(0, 40)}) {
    const Complex value = response.values(Vector<Complex>::Constant(1, z), {0.5, 2})(0, 1);
    const Complex expected =
        (1.0 - z) *
        integral([&](double s) { return std::exp((2 - s) * z) * response.forcing(s); }, 2);
    EXPECT_LT(std::abs(value - expected), 1e-9);
    EXPECT_LE(std::abs(value), response.largest_value(2));
  }
}

} // namespace
} // namespace resolvent
