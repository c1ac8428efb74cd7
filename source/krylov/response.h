#pragma once

#include "krylov/piecewise_polynomial.h"

namespace resolvent {

/// φ_0(z) to φ_(n-1)(z), where φ_0 = exp and φ_(k+1)(z) = (φ_k(z) - 1/k!) / z.
void phi_functions(Complex z, Index n, Complex *values);

/// Whether two stretches of time that end by `time` differ by rounding only.
inline bool is_same_length(double first, double second, double time) {
  return std::abs(first - second) <= 2 * epsilon * time;
}

/// The scalar function that a basis is asked to apply:
///
///     f_t(z) = impulse·e^(tz) + c(z) ∫₀ᵗ e^((t-s)z) forcing(s) ds
///
/// f_t(Z) w solves y' = Z y + c(Z) w forcing(t) from y(0) = impulse·w. The factor c is 1, or 1 - z
/// for a `filtered` response: there w = (I - Z)⁻¹ b stands in for a load b.
struct Response {
  double impulse = 1;
  PiecewisePolynomial forcing;
  bool filtered = false;

  /// t^j φ_j(tz)
  static Response phi(int j);

  /// f_t(z) with a row for each point and a column for each time.
  Matrix<Complex> values(const Vector<Complex> &points, const Times &times) const;
  /// Bounds |f_s(z)| for s <= time and Re z <= 0.
  double largest_value(double time) const;
  Vector<double> largest_values(const Times &times) const;
  /// (f_t(z) - f_t(0)) / z without cancellation, laid out like values().
  Matrix<Complex> slopes(const Vector<Complex> &points, const Times &times) const;
  /// That quotient as a response, but with f_t(0) added if this one is filtered.
  Response integrated() const;
};

} // namespace resolvent
