#include "integrators/resolvent/shift.h"

namespace resolvent {
namespace {

/// The band of a pulse ends at about so many times its typical frequency.
constexpr double band_of_pulse = 3;

/// Measured on the slit wave and on wave packets.
struct Measured {
  /// The dimensions that a band takes, over those that the density of Ritz values suggests.
  double dimensions;
  /// The best shift over the band's edge.
  double shift;
};
constexpr Measured of_one_sided{0.6, 1};
constexpr Measured of_profiles{0.9, 1.4};
constexpr Measured of_states{1.2, 1.6};

Measured measured_for(const ShiftGoal &goal) {
  return goal.one_sided ? of_one_sided : goal.on_profiles ? of_profiles : of_states;
}

// Set by trial on heat problems: the best γ for one time is this much for each digit, and it grows
// with this power of a range of times.
constexpr double gamma_of_digit = 1.4;
constexpr double power_of_range = 0.42;

} // namespace

double ShiftGoal::band(const FrequencyEdge &edge) const {
  if (structure == Structure::self_adjoint)
    return 0;
  const double highest = std::max(edge(tolerance / 2), band_of_pulse * signal_frequency);
  return radius > 0 ? std::min(highest, std::max(radius, band_of_pulse * signal_frequency))
                    : highest;
}

double ShiftGoal::band_in_steps(const FrequencyEdge &edge, Index dimension) const {
  ShiftGoal of_step = *this;
  of_step.tolerance /= std::max(band(edge) * span / static_cast<double>(dimension), 1.0);
  return of_step.band(edge);
}

double ShiftGoal::dimensions(double shift, double band) const {
  // Ritz values have the density 2nσ / π(σ² + ω²) at ω, and following a wave for a time τ needs
  // τ/π.
  const double factor = measured_for(*this).dimensions;
  const double for_digits = 3 - std::log(tolerance);
  return for_digits + (band > 0 ? factor * span * (shift + band * band / shift) / 2 : 0);
}

double ShiftGoal::for_decay() const {
  const double digits = std::max(-std::log10(tolerance), 2.0);
  // The best γ for a single time grows with the dimension, and so with the digits. A range of
  // times is served best from near its geometric middle, and by a smaller γ.
  const double range = std::max(span / earliest, span * signal_frequency);
  return gamma_of_digit * digits * std::pow(range, power_of_range) / span;
}

double ShiftGoal::for_waves(double band) const {
  // dimensions() is least for σ = ω; measured, the best is a little higher.
  return std::max(measured_for(*this).shift * band, for_decay());
}

double ShiftGoal::for_one_basis(double band) const {
  // Over a long time, a basis is done when its modes have converged, and a low shift finds them
  // first. At half the band, a full band takes only a quarter more dimensions than at the best.
  // Damping ends a wave sooner, and gains less from that.
  constexpr double long_step = 250;
  const double low = (structure == Structure::dissipative ? 0.7 : 0.5) * band;
  return std::max(std::min(for_waves(band), std::max(low, long_step / span)), for_decay());
}

double typical_frequency(const PiecewisePolynomial &signal, double begin, double end) {
  constexpr int samples = 512;
  const PiecewisePolynomial slope = signal.derivative();
  Vector<double> values(samples);
  Vector<double> slopes(samples);
  for (int k = 0; k < samples; ++k) {
    const double time = begin + (end - begin) * (k + 0.5) / samples;
    values[k] = signal(time);
    slopes[k] = slope(time);
  }
  return values.isZero(0) ? 0 : slopes.stableNorm() / values.stableNorm();
}

} // namespace resolvent
