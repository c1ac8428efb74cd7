#pragma once

#include "integrators/spectral_radius.h"
#include "krylov/piecewise_polynomial.h"

namespace resolvent {

/// The ellipse z = centre + γ (w + q/w), |w| = 1, and the series in its Chebyshev polynomials
///
///     t_0 = 1,    t_1 = x/2,    t_(k+1) = x t_k - q t_(k-1),    x = (z - centre)/γ.
///
/// They are half its Faber polynomials, so ‖t_k(A)‖ <= 1 if it holds the numerical range of A.
/// It has no height for a self-adjoint A, and no width for a skew one.
struct Ellipse {
  Complex centre;
  /// The real and the imaginary semi-axis.
  double width;
  double height;

  /// γ
  double capacity() const { return (width + height) / 2; }
  /// q
  double flatness() const { return (width - height) / (width + height); }
  double radius() const { return std::abs(centre) + std::max(width, height); }
  /// The largest |e^(time·z)| on it, by which the series amplifies the errors of its terms.
  double amplification(double time) const { return std::exp(time * (centre.real() + width)); }

  /// Bounds the error of `terms` terms of exp(tA) y for all t <= time, over the size of the first
  /// terms that are left out. This holds for any dissipative A, wherever its range is.
  double truncation(double time, Index terms) const;
  /// The fewest terms whose truncation is at most `accuracy`; it may exceed any integer.
  double terms_for(double time, double accuracy) const;
  /// The relative accuracy of the applications of A that costs a series the relative `error`.
  double solve_accuracy(double time, double terms, double error) const;

  /// The first coefficients of e^(time·z), without the factor e^(i·time·Im centre).
  Vector<double> exponential(double time, Index terms) const;
  /// A column for each time t, with the coefficients of e^(tz) or, given an amplitude p, of
  /// ∫₀ᵗ e^((t-s)z) p(s/unit) ds. They are corrected so that the series is exact at z = 0, and for
  /// waves its slope too; that takes the truncation to `correction_factor` times its bound.
  template <typename Scalar>
  Matrix<Scalar> coefficients(const PiecewisePolynomial *amplitude, double unit, const Times &times,
                              Index terms) const;
  static constexpr double correction_factor = 4;
};

/// The ellipse around the range on which a series over `time` has the fewest terms, among those
/// with no more than the given amplification.
Ellipse enclose(const Range &range, Structure structure, double time, double accuracy,
                double most_amplification);

} // namespace resolvent
