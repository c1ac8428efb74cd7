#include "integrators/resolvent/observed_spectrum.h"

#include "krylov/transients.h"

namespace resolvent {
namespace {

using Array = Eigen::ArrayXd;

/// The oscillations of one basis, in the operator's norm and in units of |h|.
struct Lines {
  Array frequencies;
  Array launched;
  Array at_restart;
  Array largest;

  /// Gives the slowest of those that count.
  double slowest() const {
    return (largest >= 0.1 * largest.maxCoeff()).select(frequencies, infinity).minCoeff();
  }
};

/// A shift so far above the slow modes leaves them no digits. What a basis shows up there is a
/// penalty's mode, and its amplitude is rounding.
constexpr double widest_band = 1e7;
/// Up to so many times the shift all is believed, since data that is really so fast has drawn the
/// first shift there.
constexpr double near_shift = 1e3;

Lines lines_of(const Oscillations &seen, const Response &response, const Times &times) {
  const double length = times.back();
  Lines lines{seen.frequencies.array().abs().max(1 / length), {}, {}, seen.later};
  const Transients transients(response, length);
  const Vector<double> variation =
      transients.variation(length).head(std::min(transients.orders(), Transients::leading_orders));
  const double most = response.largest_value(length);
  const double highest = std::max(widest_band * lines.slowest(), near_shift);
  // What is damped within a period or two converges like heat, whatever its frequency.
  const Array lasting = (lines.frequencies < highest).select(seen.at_start.array(), 0) *
                        (-5 * seen.dampings.array().max(0) / lines.frequencies).exp();
  lines.launched = lasting * lines.frequencies.unaryExpr([&](double frequency) {
    return std::min(power_series(variation, 1 / frequency), most);
  });
  double signal = 0;
  for (const double time : times_between(times, length / 4, length))
    signal = std::max(signal, std::abs(response.forcing(time)));
  lines.at_restart = lines.launched.max(signal * lasting / lines.frequencies);
  return lines;
}

/// The parts share the tolerance, so each is held against its share of the norm.
FrequencyEdge edge_of(const std::vector<Lines> &parts, Array Lines::*amplitudes, double h,
                      bool of_displacement, double reference_norm) {
  const auto weighted = [&](const Lines &lines, const Array &values) -> Vector<double> {
    return of_displacement ? (values * h / lines.frequencies).eval() : values;
  };
  // From rest, no norm is certain before the bases have converged.
  double seen_norm = 0;
  for (const Lines &lines : parts)
    seen_norm = std::max(seen_norm, weighted(lines, lines.largest).stableNorm());
  const double norm = std::max(reference_norm, seen_norm);
  std::vector<SpectralMeasure> measures;
  for (const Lines &lines : parts)
    if (norm > 0)
      measures.emplace_back().add(lines.frequencies / h, weighted(lines, lines.*amplitudes) / norm);
  return highest_edge(std::move(measures), 1 / std::max<double>(count(parts), 1));
}

} // namespace

template <typename Scalar>
Times times_to_inspect(const KrylovStep<Scalar> &step, double length) {
  constexpr int scattered = 47;
  constexpr Index most_breaks = 24;
  Times times;
  for (int k = 0; k < scattered; ++k)
    times.push_back(length * (1 - std::fmod(0.6180339887498949 * k, 1.0)));
  for (const auto &part : step.parts()) {
    Times breaks;
    for (const PiecewisePolynomial::Piece &piece : part->response().forcing.pieces())
      breaks.push_back(piece.begin);
    for (const double time : thinned(breaks, most_breaks))
      times.push_back(time);
  }
  return merged_times(times, {}, 0, length);
}

template <typename Scalar>
ObservedSpectrum observe_spectrum(const KrylovStep<Scalar> &step, const ErrorMeasure &measure,
                                  double reference_norm) {
  const double h = std::abs(step.plan().h);
  const Times times = times_to_inspect(step, step.local({step.end()})[0]);
  std::vector<Lines> parts;
  for (const auto &part : step.parts())
    if (part->dimension() > 0)
      parts.push_back(lines_of(part->oscillations(times), part->response(), times));

  // Another norm than these two is a multiple of the operator's own, as far as errors go.
  const double reference = reference_norm / measure.scale;
  ObservedSpectrum spectrum{
      edge_of(parts, &Lines::launched, h, measure.displacement, reference),
      edge_of(parts, &Lines::launched, h, true, measure.displacement ? reference : 0),
      edge_of(parts, &Lines::at_restart, h, measure.displacement, reference)};
  for (const Lines &lines : parts)
    spectrum.slowest = std::min(spectrum.slowest, lines.slowest() / h);
  return spectrum;
}

template Times times_to_inspect(const KrylovStep<double> &, double);
template Times times_to_inspect(const KrylovStep<Complex> &, double);
template ObservedSpectrum observe_spectrum(const KrylovStep<double> &, const ErrorMeasure &,
                                           double);
template ObservedSpectrum observe_spectrum(const KrylovStep<Complex> &, const ErrorMeasure &,
                                           double);

} // namespace resolvent
