#include "integrators/norm_survey.h"

namespace resolvent {
namespace {

/// An output stands clear of an error up to this part of it.
constexpr double clear_part = 0.3;

// Set by trial. The first run has this tolerance. Each further one has at most a part of the last,
// and far less if an output was lost in the error.
constexpr double first_trial = 0.03;
constexpr double next_trial = 0.1;
constexpr double trial_in_the_dark = 1e-4;

} // namespace

template <typename Scalar>
Request NormSurvey<Scalar>::poll(double time) {
  return outer_.poll(time) == Request::stop ? Request::stop : Request::proceed;
}

template <typename Scalar>
void NormSurvey<Scalar>::step_done(const Trajectory<Scalar> &step, const RunProgress &progress) {
  Vector<Scalar> y(size_);
  while (findings_.size() < outputs_.size() && outputs_[findings_.size()] <= step.end()) {
    const double time = outputs_[findings_.size()];
    step.state(time, y);
    Finding &found = findings_.emplace_back(Finding{measure_(time, y), progress.largest_error});
    if (found.error > clear_part * found.norm)
      found.error = std::min(found.error, carried_error_ + step.error_at({time}));
  }
  carried_error_ = progress.carried_error;
  largest_norm_ = progress.largest_norm;
}

template <typename Scalar>
OutputNorms NormSurvey<Scalar>::find(const Run &run, double tolerance) {
  // No bound gets below this part of the largest norm.
  constexpr double rounding_floor = 10 * epsilon;
  for (double trial = first_trial;;) {
    findings_.clear();
    carried_error_ = 0;
    run(trial, *this);
    Times times;
    std::vector<double> norms;
    double next = trial;
    for (Index k = 0; k < count(findings_); ++k) {
      const auto [norm, error] = findings_[k];
      // Before a source sets in, there is neither a solution nor an error.
      if (norm == 0 && error <= 0)
        continue;
      times.push_back(outputs_[k]);
      norms.push_back(std::min(norm - error, largest_norm_));
      const double part = (norm + error) / largest_norm_;
      if (part * tolerance < rounding_floor ||
          (error > clear_part * norm && trial < rounding_floor / tolerance))
        throw Failure(Status::tolerance_not_reached,
                      "at t = " + brief(outputs_[k], 6) + " the solution has less than " +
                          brief(part, 2) +
                          " of its largest norm, so rounding alone exceeds the "
                          "tolerance there; loosen it, leave that output out, or make it relative "
                          "to the largest norm");
      if (error > clear_part * norm)
        next = std::min(
            {next, next_trial * trial,
             norm > error ? next_trial * norm / largest_norm_ : trial_in_the_dark * trial});
    }
    if (next == trial)
      return {times, norms, 1.1 * largest_norm_};
    trial = std::max(next, 0.5 * rounding_floor / tolerance);
  }
}

template class NormSurvey<double>;
template class NormSurvey<Complex>;

} // namespace resolvent
