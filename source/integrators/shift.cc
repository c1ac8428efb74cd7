#include "integrators/shift.h"

#include "krylov/spectral_measure.h"

namespace resolvent {

double ShiftGoal::for_decay() const {
  const double digits = std::max(-std::log10(tolerance), 2.0);
  // The best γ for a single time grows with the dimension, and so with the digits. A range of
  // times is served best from near its geometric middle, and by a smaller γ.
  const double range = span / earliest;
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
  return std::max(factor * frequency, for_decay());
}

template <typename Scalar>
std::function<double(double)> observed_frequencies(const KrylovStep<Scalar> &step, double h,
                                                   double reference_norm) {
  std::vector<SpectralMeasure> measures;
  for (const auto &part : step.parts()) {
    const Matrix<Complex> projection = part->basis().projection().template cast<Complex>();
    if (projection.size() == 0)
      continue;
    Matrix<Complex> modes = Complex(0, -0.5) * (projection - projection.adjoint());
    const Vector<double> frequencies = diagonalize_hermitian(modes) / std::abs(h);
    // What is damped within the first part of the step need not be followed.
    const double length = step.local({step.end()})[0];
    const Matrix<Complex> states =
        part->coordinates({0.1 * length, 0.4 * length, length}).template cast<Complex>();
    const Matrix<Complex> amplitudes = modes.adjoint() * (states * (1 / reference_norm));
    measures.emplace_back().add(frequencies, amplitudes.cwiseAbs().rowwise().maxCoeff());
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
