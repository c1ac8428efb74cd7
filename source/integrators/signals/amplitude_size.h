#pragma once

#include "krylov/piecewise_polynomial.h"

namespace resolvent {

/// How large an amplitude is on [0, 1], to which PiecewisePolynomial::window can scale any span.
struct AmplitudeSize {
  explicit AmplitudeSize(const PiecewisePolynomial &amplitude);

  /// The length of the shortest piece, leaving out short ones that hold this part of the integral.
  double finest_piece(double negligible) const;

  /// Bounds the integral of its modulus.
  double integral = 0;
  /// The same without any cancellation, which the rounding of a response is relative to.
  double taylor_terms = 0;
  double peak = 0;
  double time_of_peak = 1;

private:
  /// The length and the integral of each piece.
  std::vector<std::pair<double, double>> pieces_;
};

} // namespace resolvent
