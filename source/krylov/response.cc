#include "krylov/response.h"

#include <array>
#include <cassert>

namespace resolvent {
namespace {

constexpr Index max_order = 32;

const std::array<double, max_order + 1> inverse_factorial = [] {
  std::array<double, max_order + 1> table{1};
  for (Index k = 1; k <= max_order; ++k)
    table[k] = table[k - 1] / static_cast<double>(k);
  return table;
}();

/// The solution of y' = z y + p(t) after `length`, by variation of constants.
Complex advance(Complex y, Complex z, const std::vector<double> &derivatives, double length) {
  std::array<Complex, max_order> phi;
  phi_functions(length * z, count(derivatives) + 1, phi.data());
  y *= phi[0];
  double power = 1;
  for (Index k = 0; k < count(derivatives); ++k) {
    power *= length;
    y += derivatives[k] * power * phi[k + 1];
  }
  return y;
}

} // namespace

void phi_functions(Complex z, Index n, Complex *values) {
  assert(n <= max_order);
  values[0] = std::exp(z);
  // The recurrence is stable upwards while k <= |z|, and downwards beyond.
  const double size = std::sqrt(std::norm(z));
  Index k = 1;
  if (size >= 1) {
    const Complex inverse = std::conj(z) / size / size;
    for (; k < n && static_cast<double>(k) <= size; ++k)
      values[k] = (values[k - 1] - inverse_factorial[k - 1]) * inverse;
  }
  if (k >= n)
    return;
  Complex term = 1;
  Complex series = 1;
  for (Index i = n; std::norm(term) > 1e-35; ++i) {
    term *= z / static_cast<double>(i);
    series += term;
  }
  values[n - 1] = series * inverse_factorial[n - 1];
  for (Index i = n - 2; i >= k; --i)
    values[i] = z * values[i + 1] + inverse_factorial[i];
}

Response Response::phi(int j) {
  return j == 0 ? Response{} : Response{0, PiecewisePolynomial::monomial(j - 1), false};
}

Matrix<Complex> Response::values(const Vector<Complex> &points, const Times &times) const {
  Matrix<Complex> result = Matrix<Complex>::Zero(points.size(), count(times));
  const auto &pieces = forcing.pieces();
  for (Index i = 0; i < points.size(); ++i) {
    const Complex z = points[i];
    Complex at_piece = 0;
    Index piece = 0;
    for (Index j = 0; j < count(times); ++j) {
      if (impulse != 0)
        result(i, j) = impulse * std::exp(times[j] * z);
      if (pieces.empty())
        continue;
      for (; piece + 1 < count(pieces) && pieces[piece + 1].begin <= times[j]; ++piece)
        at_piece = advance(at_piece, z, pieces[piece].derivatives,
                           pieces[piece + 1].begin - pieces[piece].begin);
      const Complex forced =
          advance(at_piece, z, pieces[piece].derivatives, times[j] - pieces[piece].begin);
      result(i, j) += filtered ? (1.0 - z) * forced : forced;
    }
  }
  return result;
}

double Response::envelope(Complex z, double time, Complex value) const {
  if (forcing.pieces().size() != 1)
    return std::sqrt(std::norm(value));
  // f = a e^(tz) + c with slowly varying a and c, and |a+c|² + |a-c|² >= (|a| + |c|)².
  const Complex half_period(0, std::copysign(pi / time, z.imag()));
  const Complex opposite = values(Vector<Complex>::Constant(1, z + half_period), {time})(0, 0);
  return std::sqrt(std::norm(value) + std::norm(opposite));
}

double Response::largest_value(double time) const {
  // Integration by parts turns the factor z into the variation of the forcing.
  double bound = std::abs(impulse);
  double height = 0;
  double previous_end = 0;
  const auto &pieces = forcing.pieces();
  for (Index i = 0; i < count(pieces) && pieces[i].begin < time; ++i) {
    const std::vector<double> &derivatives = pieces[i].derivatives;
    const double end = i + 1 < count(pieces) ? std::min(time, pieces[i + 1].begin) : time;
    const double length = end - pieces[i].begin;
    const double start = derivatives.empty() ? 0 : derivatives[0];
    double variation = 0;
    double end_value = start;
    for (Index k = 1; k < count(derivatives); ++k) {
      const double term = derivatives[k] * std::pow(length, k) * inverse_factorial[k];
      variation += std::abs(term);
      end_value += term;
    }
    height = std::max(height, std::abs(start) + variation);
    bound += length * (std::abs(start) + variation);
    if (filtered)
      bound += std::abs(start - previous_end) + variation;
    previous_end = end_value;
  }
  return filtered ? bound + height : bound;
}

Response Response::integrated() const {
  return {0, forcing.integral(impulse), filtered};
}

} // namespace resolvent
