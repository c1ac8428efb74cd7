#pragma once

#include "analysis/transient/recorder.h"

namespace resolvent {

/// What a checkpoint holds of a run besides its solution. docs/files.md lists the names.
struct RunState {
  RunProgress progress;
  Recorded recorded;
  /// These counts are over all parts of the run.
  long solves = 0;
  long iterations = 0;
  double initial_norm = 0;
  /// This is the weakest kind of any part.
  ErrorKind error_kind = ErrorKind::bound;
  /// See Evolution::largest_whole_norm.
  double whole_norm = 0;
};

Json to_json(const RunState &state);
RunState run_state_from(const Json &json);
std::string name_of(ErrorKind kind);

} // namespace resolvent
