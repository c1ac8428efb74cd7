#pragma once

#include "base/communicator.h"

namespace resolvent {

/// Ends a run with one message, whether all ranks have failed or only some.
class FailureReport {
public:
  /// Collective.
  explicit FailureReport(const Communicator &communicator);

  /// Called by each rank that has failed. If all do, the first prints and all return `status`.
  /// Otherwise the others are stuck in a call that will never be answered: the lowest rank that has
  /// failed prints and aborts them.
  int fail(const std::string &message, int status) const;

private:
  Communicator communicator_;
  /// Its own, so that nothing here can match a message of the computation.
  MPI_Comm channel_ = MPI_COMM_NULL;
};

} // namespace resolvent
