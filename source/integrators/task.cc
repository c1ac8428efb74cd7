#include "integrators/task.h"

#include "integrators/spectral_radius.h"

#include <algorithm>

namespace resolvent {

void RunProgress::book(double end, double error_at_end, double worst_error) {
  time = end;
  largest_error = std::max(largest_error, carried_error + std::max(worst_error, error_at_end));
  carried_error += error_at_end;
  ++steps;
}

template <typename Scalar>
ErrorMeasure error_measure_for(Operator<Scalar> &op, Norm norm, double run_length) {
  ErrorMeasure measure;
  measure.run_length = run_length;
  if (is_own_norm(op, norm))
    return measure;
  op.norms().other_norm(Vector<Scalar>::Zero(op.size()));
  measure.displacement = norm == Norm::l2;
  // u* K u <= ‖M⁻¹K‖ u* M u. The estimate of that comes from below, hence the factor.
  if (!measure.displacement)
    measure.scale = std::sqrt(2 * estimate_spectral_radius(op));
  return measure;
}

template ErrorMeasure error_measure_for(Operator<double> &, Norm, double);
template ErrorMeasure error_measure_for(Operator<Complex> &, Norm, double);

Times times_between(const Times &times, double begin, double end) {
  return {std::upper_bound(times.begin(), times.end(), begin),
          std::upper_bound(times.begin(), times.end(), std::max(begin, end))};
}

Times merged_times(const Times &outputs, const Times &samples, double begin, double end) {
  Times all = outputs;
  all.insert(all.end(), samples.begin(), samples.end());
  all.push_back(end);
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return times_between(all, begin, end);
}

Times thinned(const Times &times, Index most) {
  if (count(times) <= most)
    return times;
  Times few;
  for (Index k = 0; k < most; ++k) {
    const double position = std::pow(static_cast<double>(k) / static_cast<double>(most - 1), 2);
    const double time = times[std::lround(position * static_cast<double>(times.size() - 1))];
    if (few.empty() || time > few.back())
      few.push_back(time);
  }
  return few;
}

double step_end(double begin, double step, double end) {
  return step > 0 && begin + step * (1 + 1e-6) < end ? begin + step : end;
}

void check_work(double solves, const Options &options) {
  if (!(solves <= static_cast<double>(options.max_solves)))
    throw Failure(Status::work_limit, "the run needs about " + brief(solves) +
                                          " solves or steps, and the limit is " +
                                          std::to_string(options.max_solves) +
                                          "; shorten the time, loosen the tolerance or raise the "
                                          "limit");
}

void check_request(Request request) {
  if (request == Request::stop)
    throw Failure(Status::cancelled, "stopped on request");
}

void check_tolerance(const RunProgress &progress, const Options &options) {
  if (progress.relative_error() <= options.tolerance)
    return;
  throw Failure(Status::tolerance_not_reached,
                "the error bound " + brief(progress.relative_error()) + " is above the tolerance " +
                    brief(options.tolerance) +
                    (options.dimension > 0
                         ? "; raise the fixed dimension, shorten the step or loosen the tolerance"
                         : ": rounding and the linear solver allow no less; loosen the tolerance"));
}

} // namespace resolvent
