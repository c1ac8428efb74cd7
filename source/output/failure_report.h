#pragma once

#include "base/communicator.h"

namespace resolvent {

/// Ends a run with one message, whether all ranks have failed or only some.
class FailureReport {
public:
  /// Collective.
  explicit FailureReport(const Communicator &communicator);

  /// Each rank that has failed calls this, and it returns if all have. Otherwise the others are
  /// stuck in a call that will never be answered, so the lowest rank that has failed prints and
  /// aborts them.
  void await_other_ranks(const std::string &message, int status) const;
  /// Does that, prints the message once, and returns the status.
  int fail(const std::string &message, int status) const;

private:
  Communicator communicator_;
  /// The channel is its own, so that nothing here can match a message of the computation.
  MPI_Comm channel_ = MPI_COMM_NULL;
};

} // namespace resolvent
