#pragma once

#include "output/csv_file.h"
#include "output/series.h"
#include "problem/evolution.h"
#include "problem/probe_bounds.h"
#include "problem/schedule.h"

namespace resolvent {

/// What has been written so far.
struct Recorded {
  std::vector<Snapshot> snapshots;
  long history_rows = 0;
  long probe_rows = 0;
  /// Like Ledger::largest_error, for a sample of the times of the history and the probes.
  double sample_error = 0;
};

/// Collective.
Probes locate_probes(const Parameters &parameters, const Discretization &space);

/// Writes snapshots, history and probes as the steps come in. All is collective.
template <typename Scalar>
class Recorder {
public:
  Recorder(const Parameters &parameters, const Folder &folder, const Evolution<Scalar> &evolution,
           Probes probes, const Recorded &earlier);

  /// Records time 0.
  void start();
  void record(const Trajectory<Scalar> &step);
  /// Brings the index up to date too.
  Recorded recorded();
  const Probes &probes() const { return probes_; }
  double seconds() const { return seconds_; }

private:
  void record_states(const Trajectory<Scalar> &step);
  void record_probes(const Trajectory<Scalar> &step, const Times &times);

  const Evolution<Scalar> &evolution_;
  Discretization &space_;
  Equation equation_;
  Norm norm_;
  bool writes_snapshots_;
  Schedule schedule_;
  Probes probes_;
  Series series_;
  CsvFile history_;
  std::optional<CsvFile> probe_file_;
  double sample_error_;
  /// All up to this time is written, and the state then had this error.
  double time_;
  double carried_error_;
  double seconds_ = 0;
};

} // namespace resolvent
