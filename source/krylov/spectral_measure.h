#pragma once

#include "krylov/types.h"

namespace resolvent {

/// How the norm of a vector is spread over frequencies, as Ritz values and weights tell it.
class SpectralMeasure {
public:
  /// `amplitudes` are the norms of the components at the frequencies, whose sign is ignored.
  void add(const Vector<double> &frequencies, const Vector<double> &amplitudes);
  /// The frequency above which the components have the norm `level` together.
  double edge(double level) const;

private:
  /// Pairs of frequency and squared amplitude.
  std::vector<std::pair<double, double>> lines_;
};

} // namespace resolvent
