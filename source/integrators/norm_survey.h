#pragma once

#include "integrators/task.h"

namespace resolvent {

/// Finds what RelativeTo::current holds the errors to. An error that is made early stays while the
/// solution decays, so its late norms must be known before the run. They come from silent runs to a
/// loose tolerance, which is tightened until every output stands clear of its error.
template <typename Scalar>
class NormSurvey : public Observer<Scalar> {
public:
  using Measure = std::function<double(double time, In<Scalar> y)>;
  /// Runs from the start, with no error so far, to the tolerance, relative to the largest norm.
  using Run = std::function<void(double tolerance, Observer<Scalar> &observer)>;

  /// `outputs` are those after the start. `outer` may stop the survey.
  NormSurvey(Times outputs, Index size, Measure measure, Observer<Scalar> &outer)
      : outputs_(std::move(outputs)), size_(size), measure_(std::move(measure)), outer_(outer) {}

  /// Throws if an output is too small for `tolerance` to be within rounding. Collective.
  OutputNorms find(const Run &run, double tolerance);

  Request poll(double time) override;
  void step_done(const Trajectory<Scalar> &step, const RunProgress &progress) override;

private:
  struct Finding {
    double norm;
    double error;
  };

  Times outputs_;
  Index size_;
  Measure measure_;
  Observer<Scalar> &outer_;
  std::vector<Finding> findings_;
  double carried_error_ = 0;
  double largest_norm_ = 0;
};

} // namespace resolvent
