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

/// The real and imaginary parts apart, so that loops over the points use vector instructions.
using Parts = Eigen::Array<double, Eigen::Dynamic, 2>;

/// Solves y' = z y + p(t) over one piece after the other, by variation of constants, for many z.
class PieceSolver {
public:
  explicit PieceSolver(const Vector<Complex> &points) : points_(points) {}

  void advance(const Parts &y, const PiecewisePolynomial::Piece &piece, double end, Parts &next) {
    const Index order = count(piece.derivatives);
    // The pieces of a long signal are mostly of one length, and then share their φ-functions.
    if (order >= factors_.cols() / 2 || !is_same_length(end - piece.begin, length_, end))
      prepare(order, end - piece.begin);
    next.col(0) = y.col(0) * factors_.col(0) - y.col(1) * factors_.col(1);
    next.col(1) = y.col(0) * factors_.col(1) + y.col(1) * factors_.col(0);
    for (Index k = 0; k < order; ++k)
      next += piece.derivatives[k] * factors_.middleCols<2>(2 * k + 2);
  }

private:
  void prepare(Index order, double length) {
    length_ = length;
    factors_.resize(points_.size(), 2 * order + 2);
    std::array<Complex, max_order> phi;
    for (Index i = 0; i < points_.size(); ++i) {
      phi_functions(length * points_[i], order + 1, phi.data());
      double power = 1;
      for (Index k = 0; k <= order; ++k) {
        factors_(i, 2 * k) = power * phi[k].real();
        factors_(i, 2 * k + 1) = power * phi[k].imag();
        power *= length;
      }
    }
  }

  const Vector<Complex> &points_;
  double length_ = 0;
  /// The Parts of length^k φ_k(length z), side by side.
  Eigen::ArrayXXd factors_;
};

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
  PieceSolver solver(points);
  Parts at_piece = Parts::Zero(points.size(), 2);
  Parts next = at_piece;
  Index piece = 0;
  for (Index j = 0; j < count(times); ++j) {
    for (Index i = 0; impulse != 0 && i < points.size(); ++i)
      result(i, j) = impulse * std::exp(times[j] * points[i]);
    if (pieces.empty())
      continue;
    for (; piece + 1 < count(pieces) && pieces[piece + 1].begin <= times[j]; ++piece) {
      solver.advance(at_piece, pieces[piece], pieces[piece + 1].begin, next);
      at_piece.swap(next);
    }
    solver.advance(at_piece, pieces[piece], times[j], next);
    for (Index i = 0; i < points.size(); ++i)
      result(i, j) += (filtered ? 1.0 - points[i] : 1.0) * Complex(next(i, 0), next(i, 1));
  }
  return result;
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

Vector<double> Response::largest_values(const Times &times) const {
  return Vector<double>::Map(times.data(), count(times)).unaryExpr([this](double time) {
    return largest_value(time);
  });
}

Response Response::integrated() const {
  return {filtered ? impulse : 0, forcing.integral(impulse), filtered};
}

Matrix<Complex> Response::slopes(const Vector<Complex> &points, const Times &times) const {
  Matrix<Complex> result = integrated().values(points, times);
  if (filtered)
    result.rowwise() -= values(Vector<Complex>::Zero(1), times).row(0);
  return result;
}

} // namespace resolvent
