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
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    const auto [frequency, weight] = lines_[k];
    const double tail = std::max(std::sqrt(sum * (sum + weight)), 0.1 * weight);
    if (tail > wanted) {
      if (upper_tail == 0 || frequency < 1e-6 * upper_frequency)
        return upper_tail == 0 ? frequency : 0.5 * upper_frequency;
      const double position = std::log(tail / wanted) / std::log(tail / upper_tail);
      const double interpolated = frequency * std::pow(upper_frequency / frequency, position);
      // On a fine mesh, rounding draws all further Ritz values to the far end of the spectrum.
      const bool only_noise_above = upper_frequency > 10 * frequency && upper_tail < 1e-24 * weight;
      return only_noise_above ? std::min(interpolated, continued_decay(k, wanted)) : interpolated;
    }
    sum += weight;
    upper_frequency = frequency;
    upper_tail = tail;
  }
  return 0;
}

double SpectralMeasure::continued_decay(std::size_t k, double squared_amplitude) const {
  if (k + 1 == lines_.size() || lines_[k + 1].second < 4 * lines_[k].second)
    return infinity;
  const auto [frequency, weight] = lines_[k];
  const double rate = std::log(lines_[k + 1].second / weight) / (frequency - lines_[k + 1].first);
  return frequency + std::log(weight / squared_amplitude) / rate;
}

FrequencyEdge highest_edge(std::vector<SpectralMeasure> parts, double norm) {
  return [parts = std::move(parts), norm](double level) {
    double highest = 0;
    for (const SpectralMeasure &part : parts)
      highest = std::max(highest, part.edge(level * norm));
    return highest;
  };
}

} // namespace resolvent
