#pragma once

#include "base/types.h"

#include <functional>

namespace resolvent {

/// The frequency above which a vector has only a given part of its norm.
using FrequencyEdge = std::function<double(double level)>;

/// How the norm of a vector is spread over frequencies, as Ritz values and weights tell it.
class SpectralMeasure {
public:
  /// `amplitudes` are the norms of the components at the frequencies, whose sign is ignored.
  void add(const Vector<double> &frequencies, const Vector<double> &amplitudes);
  /// The frequency above which the components have the norm `level` together.
  double edge(double level) const;

private:
  /// Where the decay from the line below `k` to that line would reach the squared amplitude.
  double continued_decay(std::size_t k, double squared_amplitude) const;

  /// Pairs of frequency and squared amplitude.
  std::vector<std::pair<double, double>> lines_;
};

/// The highest edge of the parts of a vector of the given norm.
FrequencyEdge highest_edge(std::vector<SpectralMeasure> parts, double norm);

} // namespace resolvent
