#include "signals.h"

#include "integrators/signals/merge_signals.h"
#include "integrators/signals/time_fit.h"

namespace resolvent::python {
namespace {

/// A larger relative error shows noise, which would take for ever to follow.
constexpr double roughest_fit = 1e-5;

struct Amplitude {
  PiecewisePolynomial polynomial;
  double end;
  /// Relative.
  double error = 0;
};

Amplitude through_rows(const Times &times, const std::vector<double> &values, double begin,
                       double end) {
  std::vector<PiecewisePolynomial::Piece> pieces;
  Index row = std::upper_bound(times.begin(), times.end(), begin) - times.begin() - 1;
  for (; times[row] < end && pieces.size() < most_fitted_pieces; ++row) {
    const double rise = values[row + 1] - values[row];
    // Two rows at one time state a jump.
    if (times[row + 1] == times[row])
      continue;
    pieces.push_back({times[row], {values[row]}});
    if (rise != 0)
      pieces.back().derivatives.push_back(rise / (times[row + 1] - times[row]));
  }
  return {PiecewisePolynomial(std::move(pieces)), std::min(times[row], end)};
}

SmoothSpan span_of(const Times &times, double begin, double end) {
  return {begin, end, begin, end, times_between(times, begin, std::nextafter(end, begin))};
}

/// A fit closes in on each jump or kink by dozens of pieces, and bridges the last gap. So first
/// fits only find the gaps, and a second one needs few pieces between them.
Amplitude fitted(const std::function<double(double)> &function, const Times &times, double begin,
                 double end) {
  const auto sample = [&](double time) -> Vector<double> {
    return Vector<double>::Constant(1, function(time));
  };
  std::vector<SmoothSpan> spans;
  double smooth_from = begin;
  double error = 0;
  TimeFit fit;
  fit.end = begin;
  do {
    fit = fit_in_time(sample, {span_of(times, fit.end, end)});
    if (fit.unsettled && fit.errors[0] > roughest_fit * fit.sizes[0])
      throw Failure(Status::invalid_argument,
                    "no polynomials fit a signal near t = " + brief(*fit.unsettled, 6) +
                        ", as if it were noise; give it as a table of times and values");
    error += fit.errors[0];
    const PiecewisePolynomial &rough = fit.components.front();
    for (const double after : fit.breaks) {
      const double before = rough.pieces()[rough.piece_at(after) - 1].begin;
      const double middle = before + (after - before) / 2;
      spans.push_back(span_of(times, smooth_from, before));
      spans.push_back({before, after, middle, middle, {}});
      smooth_from = after;
    }
  } while (fit.end < end && !fit.breaks.empty() && spans.size() < most_fitted_pieces / 2);
  if (!spans.empty()) {
    spans.push_back(span_of(times, smooth_from, fit.end));
    fit = fit_in_time(sample, spans);
    error += fit.errors[0];
  }
  return {std::move(fit.components.front()), fit.end,
          error > 0 ? peak_over_mean * error / fit.sizes[0] : 0};
}

} // namespace

template <typename Scalar>
Drive<Scalar> drive_from(const std::vector<SignalledLoad<Scalar>> &loads, double begin, double end,
                         double tolerance) {
  Drive<Scalar> drive{{}, end};
  for (const SignalledLoad<Scalar> &load : loads) {
    Amplitude amplitude = load.function ? fitted(load.function, load.times, begin, drive.end)
                                        : through_rows(load.times, load.values, begin, drive.end);
    drive.end = amplitude.end;
    drive.error = std::max(drive.error, amplitude.error);
    drive.forcing.push_back({std::make_shared<Load<Scalar>>(Load<Scalar>{{}, load.load}),
                             std::move(amplitude.polynomial)});
  }
  drive.error += merge_signals(drive.forcing, begin, drive.end,
                               std::min(10 * time_fit_accuracy, 1e-2 * tolerance));
  return drive;
}

template Drive<double> drive_from(const std::vector<SignalledLoad<double>> &, double, double,
                                  double);
template Drive<Complex> drive_from(const std::vector<SignalledLoad<Complex>> &, double, double,
                                   double);

} // namespace resolvent::python
