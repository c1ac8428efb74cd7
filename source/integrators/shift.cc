#include "integrators/shift.h"

#include "krylov/spectral_measure.h"

namespace resolvent {

double ShiftGoal::for_decay() const {
  const double digits = std::max(-std::log10(tolerance), 2.0);
  // The best γ for a single time grows with the dimension, and so with the digits. A range of
  // times is served best from near its geometric middle, and by a smaller γ.
  const double range = std::max(span / earliest, span * signal_frequency);
  return 1.4 * digits * std::pow(range, 0.42) / span;
}

double ShiftGoal::best(const std::function<double(double)> &frequency_at_level) const {
  if (structure == Structure::self_adjoint)
    return for_decay();
  // Following a frequency ω for a time τ takes about τ (σ + ω²/σ) / 2 dimensions, which is least
  // for σ = ω; measured, the best is a little higher. What lies above ω is lost twice in each step.
  const double factor = one_sided ? 1 : 1.6;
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
std::function<double(double)> observed_frequencies(const KrylovStep<Scalar> &step, double h,
                                                   double reference_norm) {
  const double length = step.local({step.end()})[0];
  // What is damped within the first part of the step need not be followed.
  const Times times{0.1 * length, 0.4 * length, length};
  // From rest, no norm is certain before the bases have converged.
  if (reference_norm == 0)
    for (const auto &part : step.parts())
      if (part->basis().dimension() > 0)
        reference_norm = std::max(reference_norm, part->coordinates(times).cwiseAbs().maxCoeff());

  std::vector<SpectralMeasure> measures;
  for (const auto &part : step.parts()) {
    const Matrix<Complex> projection = part->basis().projection().template cast<Complex>();
    if (projection.size() == 0 || reference_norm == 0)
      continue;
    Matrix<Complex> modes = Complex(0, -0.5) * (projection - projection.adjoint());
    const Vector<double> frequencies = diagonalize_hermitian(modes);
    const Response &response = part->response();
    Vector<double> amplitudes;
    if (response.forcing.pieces().size() > 1) {
      // Modes above the signal's band only follow it, unless it starts with a jump.
      const double jump =
          std::abs(response.forcing(0)) * part->basis().start_norm() / reference_norm;
      amplitudes = jump * modes.row(0).cwiseAbs().transpose();
      if (!response.filtered)
        amplitudes.array() /= 1 + frequencies.array().abs();
    } else {
      const Matrix<Complex> states =
          part->coordinates(times).template cast<Complex>() * (1 / reference_norm);
      amplitudes = (modes.adjoint() * states).cwiseAbs().rowwise().maxCoeff();
    }
    measures.emplace_back().add(frequencies / std::abs(h), amplitudes);
  }
  return [measures](double level) {
    double highest = 0;
    for (const SpectralMeasure &measure : measures)
      highest = std::max(highest, measure.edge(level));
    return highest;
  };
}

template std::function<double(double)> observed_frequencies(const KrylovStep<double> &, double,
                                                            double);
template std::function<double(double)> observed_frequencies(const KrylovStep<Complex> &, double,
                                                            double);

} // namespace resolvent
