#include "output/failure_report.h"

#include "base/stopwatch.h"

#include <iostream>
#include <thread>

namespace resolvent {
namespace {

constexpr double patience_seconds = 5;

void print(const std::string &message) {
  std::cerr << "resolvent: error: " + message + "\n" << std::flush;
}

} // namespace

FailureReport::FailureReport(const Communicator &communicator) : communicator_(communicator) {
  if (communicator.size() > 1)
    MPI_Comm_dup(communicator.handle(), &channel_);
}

void FailureReport::await_other_ranks(const std::string &message, int status) const {
  std::vector<MPI_Request> requests(communicator_.size(), MPI_REQUEST_NULL);
  if (communicator_.size() > 1)
    MPI_Ibarrier(channel_, requests.data());
  const auto wait_for_all = [&](double seconds) {
    int all_here = 0;
    for (const Stopwatch watch; all_here == 0 && watch.seconds() < seconds;) {
      MPI_Test(requests.data(), &all_here, MPI_STATUS_IGNORE);
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return all_here != 0;
  };
  bool together = wait_for_all(patience_seconds);
  if (!together) {
    for (int rank = communicator_.rank() + 1; rank < communicator_.size(); ++rank)
      MPI_Isend(nullptr, 0, MPI_INT, rank, 0, channel_, &requests[rank]);
    together = wait_for_all(1);
  }
  if (together)
    return;
  int lower_rank_failed = 0;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, channel_, &lower_rank_failed, MPI_STATUS_IGNORE);
  if (lower_rank_failed != 0)
    wait_for_all(4 * patience_seconds);
  print("on rank " + std::to_string(communicator_.rank()) + ": " + message);
  MPI_Abort(communicator_.handle(), status);
}

int FailureReport::fail(const std::string &message, int status) const {
  await_other_ranks(message, status);
  if (communicator_.is_root())
    print(message);
  return status;
}

} // namespace resolvent
