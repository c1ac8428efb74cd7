#include "integrators/shift.h"

namespace resolvent {

double ShiftGoal::for_decay() const {
  const double digits = std::max(-std::log10(tolerance), 2.0);
  // The best γ for a single time grows with the dimension, and so with the digits. A range of
  // times is served best from near its geometric middle, and by a smaller γ.
  const double range = std::max(span / earliest, span * signal_frequency);
  return 1.4 * digits * std::pow(range, 0.42) / span;
}

double ShiftGoal::best(const std::function<FrequencyEdge()> &analyse_data) const {
  if (structure == Structure::self_adjoint)
    return for_decay();
  // Following a frequency ω for a time τ takes about τ (σ + ω²/σ) / 2 dimensions, which is least
  // for σ = ω; measured, the best is a little higher. What lies above ω is lost twice in each step.
  const double factor = one_sided ? 1 : on_fields ? 1.4 : 1.6;
  const FrequencyEdge frequency_at_level = analyse_data();
  double frequency = frequency_at_level(tolerance / 2);
  const double steps = frequency * span / static_cast<double>(dimension_limit);
  if (steps > 1)
    frequency = frequency_at_level(tolerance / (2 * steps));
  // The band of a pulse ends at about three times its typical frequency.
  return std::max(factor * std::max(frequency, 3 * signal_frequency), for_decay());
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

template <typename Scalar>
FrequencyEdge observed_frequencies(const KrylovStep<Scalar> &step, double h,
                                   double reference_norm) {
  const double length = step.local({step.end()})[0];
  // What is damped within the first part of the step need not be followed.
  const Times times{0.1 * length, 0.4 * length, length};
  // From rest, no norm is certain before the bases have converged.
  if (reference_norm == 0)
    for (const auto &part : step.parts())
      reference_norm = std::max(reference_norm, part->norms(times).maxCoeff());

  std::vector<SpectralMeasure> measures;
  for (const auto &part : step.parts()) {
    if (part->dimension() == 0 || reference_norm == 0)
      continue;
    const Oscillations seen = part->oscillations(times);
    const Response &response = part->response();
    Vector<double> amplitudes = seen.later;
    if (response.forcing.pieces().size() > 1) {
      // Modes above the signal's band only follow it, unless it starts with a jump.
      amplitudes = std::abs(response.forcing(0)) * seen.at_start;
      if (!response.filtered)
        amplitudes.array() /= 1 + seen.frequencies.array().abs();
    }
    measures.emplace_back().add(seen.frequencies / std::abs(h), amplitudes / reference_norm);
  }
  return highest_edge(std::move(measures), 1);
}

template FrequencyEdge observed_frequencies(const KrylovStep<double> &, double, double);
template FrequencyEdge observed_frequencies(const KrylovStep<Complex> &, double, double);

} // namespace resolvent
