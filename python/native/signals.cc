#include "signals.h"

#include "integrators/merge_signals.h"
#include "integrators/time_fit.h"

namespace resolvent::python {
namespace {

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

Amplitude fitted(const std::function<double(double)> &function, const Times &times, double begin,
                 double end) {
  const Times marks = times_between(times, begin, std::nextafter(end, begin));
  TimeFit fit =
      fit_in_time([&](double time) { return Vector<double>::Constant(1, function(time)).eval(); },
                  {{begin, end, begin, end, marks}});
  if (fit.unsettled && fit.end < end)
    throw Failure(Status::invalid_argument,
                  "no polynomials fit a signal near t = " + brief(*fit.unsettled, 6) +
                      ", as if it were noise; give it as a table of times and values");
  return {std::move(fit.components.front()), fit.end,
          fit.errors[0] > 0 ? peak_over_mean * fit.errors[0] / fit.sizes[0] : 0};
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
