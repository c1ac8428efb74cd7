#pragma once

#include "analysis/state_output.h"
#include "analysis/transient/evolution.h"
#include "analysis/transient/schedule.h"

namespace resolvent {

/// What has been stored so far.
struct Recorded {
  long history_rows = 0;
  long probe_rows = 0;
  /// This is like RunProgress::largest_error, for a sample of the times of the history and the
  /// probes.
  double sample_error = 0;
};

/// Hands snapshots, history and probes to a sink as the steps come in. All is collective.
template <typename Scalar>
class Recorder {
public:
  /// Opens the sink's tables, of which it keeps the `earlier` rows.
  Recorder(const LoadCase &loads, Sink &sink, const Evolution<Scalar> &evolution,
           StateOutput &output, const Recorded &earlier);

  /// Records time 0.
  void start();
  void record(const Trajectory<Scalar> &step);
  const Recorded &recorded() const { return recorded_; }
  double seconds() const { return seconds_; }

private:
  void record_states(const Trajectory<Scalar> &step);
  void record_probes(const Trajectory<Scalar> &step, Times times);
  /// The result has a column for each time.
  Matrix<Scalar> at_probes(const Trajectory<Scalar> &step, const Times &times) const;
  std::vector<std::vector<double>> probe_rows(const Times &times, const Matrix<Scalar> &values,
                                              bool with_derived) const;

  const Parameters &all_;
  const Space &space_;
  Sink &sink_;
  const Evolution<Scalar> &evolution_;
  StateOutput &output_;
  const Probes &probes_ = output_.probes();
  Schedule schedule_{all_};
  Recorded recorded_;
  /// All up to this time is recorded, and the state then had this error.
  double time_;
  double carried_error_;
  bool has_rates_ = time_ > 0;
  double seconds_ = 0;
};

} // namespace resolvent
