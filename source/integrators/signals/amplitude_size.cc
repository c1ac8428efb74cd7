#include "integrators/signals/amplitude_size.h"

#include <algorithm>

namespace resolvent {

AmplitudeSize::AmplitudeSize(const PiecewisePolynomial &amplitude) {
  const auto &pieces = amplitude.pieces();
  for (Index i = 0; i < count(pieces); ++i) {
    const double begin = std::max(pieces[i].begin, 0.0);
    const double length = std::max((i + 1 < count(pieces) ? pieces[i + 1].begin : 1) - begin, 0.0);
    // At four Chebyshev points for each coefficient, a polynomial reaches cos(π/8) of its height.
    const Index points = 4 * count(pieces[i].derivatives);
    double highest = 0;
    for (Index j = 0; j < points; ++j) {
      const double angle = pi * (static_cast<double>(j) + 0.5) / static_cast<double>(points);
      const double time = begin + length * (1 - std::cos(angle)) / 2;
      const double value = std::abs(amplitude(time));
      highest = std::max(highest, value);
      if (value >= peak) {
        peak = value;
        time_of_peak = time;
      }
    }
    integral += pieces_.emplace_back(length, length * highest / std::cos(pi / 8)).second;
    double power = length;
    for (Index k = 0; k < count(pieces[i].derivatives); ++k) {
      taylor_terms += std::abs(pieces[i].derivatives[k]) * power;
      power *= length / static_cast<double>(k + 1);
    }
  }
  std::sort(pieces_.begin(), pieces_.end());
}

double AmplitudeSize::finest_piece(double negligible) const {
  double left_out = 0;
  for (const auto &[length, part] : pieces_) {
    left_out += part;
    if (left_out > negligible * integral)
      return length;
  }
  return 1;
}

} // namespace resolvent
