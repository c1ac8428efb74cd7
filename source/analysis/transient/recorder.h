#pragma once

#include "analysis/transient/evolution.h"
#include "analysis/transient/schedule.h"
#include "output/csv_file.h"
#include "output/series.h"
#include "postprocess/probe_bounds.h"
#include "postprocess/quantities.h"

namespace resolvent {

/// What has been written so far.
struct Recorded {
  std::vector<Snapshot> snapshots;
  long history_rows = 0;
  long probe_rows = 0;
  /// Like RunProgress::largest_error, for a sample of the times of the history and the probes.
  double sample_error = 0;
};

/// What is watched besides the snapshots. Making it checks the section Output. Collective.
struct Watched {
  Watched(const Problem &problem, Discretization &space)
      : probes(problem.parameters(), space), quantities(problem, space) {}

  Probes probes;
  Quantities quantities;
};

/// The files that get a whole solution at a time: snapshots, history and quantities. All is
/// collective.
class StateFiles {
public:
  StateFiles(const Parameters &parameters, const Folder &folder, Discretization &space,
             Quantities &quantities, const Recorded &earlier);

  Series &series() { return series_; }
  long rows() const { return history_.rows(); }
  /// See Fluxes::at. Returns the quantities.
  std::vector<double> add_row(double time, const Solution &solution,
                              const Vector<double> *prescribed_rate);

private:
  Norm norm_;
  Quantities &quantities_;
  /// Those of a solid, whose momenta the history has.
  std::vector<NamedMotion> motions_;
  Series series_;
  CsvFile history_;
  std::optional<CsvFile> quantity_file_;
};

/// Writes snapshots, history and probes as the steps come in. All is collective.
template <typename Scalar>
class Recorder {
public:
  Recorder(const Parameters &parameters, const Folder &folder, const Evolution<Scalar> &evolution,
           Watched &watched, const Recorded &earlier);

  /// Records time 0.
  void start();
  void record(const Trajectory<Scalar> &step);
  /// Brings the index up to date too.
  Recorded recorded();
  /// Of the last row of the history that this recorder wrote.
  const std::vector<double> &quantities() const { return quantities_; }
  double seconds() const { return seconds_; }

private:
  void record_states(const Trajectory<Scalar> &step);
  void record_probes(const Trajectory<Scalar> &step, Times times);
  /// A column for each time.
  Matrix<Scalar> at_probes(const Trajectory<Scalar> &step, const Times &times) const;
  std::vector<Row> probe_rows(const Times &times, const Matrix<Scalar> &values,
                              bool with_stress) const;

  const Evolution<Scalar> &evolution_;
  Discretization &space_;
  Equation equation_;
  bool writes_snapshots_;
  bool writes_fluxes_;
  double run_length_;
  Schedule schedule_;
  const Probes &probes_;
  StateFiles files_;
  std::vector<double> quantities_;
  std::optional<CsvFile> probe_file_;
  std::optional<CsvFile> rate_file_;
  double sample_error_;
  /// All up to this time is written, and the state then had this error.
  double time_;
  double carried_error_;
  double seconds_ = 0;
};

} // namespace resolvent
