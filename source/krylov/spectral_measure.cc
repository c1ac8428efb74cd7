#include "krylov/spectral_measure.h"

#include <algorithm>

namespace resolvent {

void SpectralMeasure::add(const Vector<double> &frequencies, const Vector<double> &amplitudes) {
  for (Index k = 0; k < frequencies.size(); ++k)
    lines_.emplace_back(std::abs(frequencies[k]), amplitudes[k] * amplitudes[k]);
  std::sort(lines_.rbegin(), lines_.rend());
  // A real problem has each frequency twice.
  std::vector<std::pair<double, double>> merged;
  for (const auto &line : lines_)
    if (!merged.empty() && line.first >= (1 - 1e-6) * merged.back().first)
      merged.back().second += line.second;
    else
      merged.push_back(line);
  lines_ = merged;
}

double SpectralMeasure::edge(double level) const {
  // Gauss quadrature brackets the true tail at a node between the sums with and without that
  // node. Their geometric mean is interpolated on logarithmic axes.
  const double wanted = level * level;
  double sum = 0;
  double upper_frequency = 0;
  double upper_tail = 0;
  for (const auto &[frequency, weight] : lines_) {
    const double tail = std::max(std::sqrt(sum * (sum + weight)), 0.1 * weight);
    if (tail > wanted) {
      if (upper_tail == 0 || frequency < 1e-6 * upper_frequency)
        return upper_tail == 0 ? frequency : 0.5 * upper_frequency;
      const double position = std::log(tail / wanted) / std::log(tail / upper_tail);
      return frequency * std::pow(upper_frequency / frequency, position);
    }
    sum += weight;
    upper_frequency = frequency;
    upper_tail = tail;
  }
  return 0;
}

} // namespace resolvent
