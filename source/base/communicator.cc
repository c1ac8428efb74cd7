#include "base/communicator.h"

#include <cstring>
#include <numeric>

namespace resolvent {
namespace {

std::vector<int> offsets_of(const std::vector<int> &counts) {
  std::vector<int> offsets(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  return offsets;
}

/// Counting items instead of bytes keeps the counts within an int.
MPI_Datatype new_item_type(int bytes) {
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(bytes, MPI_BYTE, &item);
  MPI_Type_commit(&item);
  return item;
}

} // namespace

bool mpi_is_running() {
  int initialized = 0;
  int finalized = 0;
  MPI_Initialized(&initialized);
  MPI_Finalized(&finalized);
  return initialized != 0 && finalized == 0;
}

Communicator::Communicator(MPI_Comm handle) {
  if (!mpi_is_running())
    return;
  handle_ = handle;
  MPI_Comm_rank(handle, &rank_);
  MPI_Comm_size(handle, &size_);
}

void Communicator::sum(double *values, std::ptrdiff_t n) const {
  if (size_ > 1 && n > 0)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_SUM, handle_);
}

void Communicator::sum(std::complex<double> *values, std::ptrdiff_t n) const {
  sum(reinterpret_cast<double *>(values), 2 * n);
}

long Communicator::total(long value) const {
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_LONG, MPI_SUM, handle_);
  return value;
}

long Communicator::total_before(long value) const {
  long up_to_here = value;
  if (size_ > 1)
    MPI_Scan(&value, &up_to_here, 1, MPI_LONG, MPI_SUM, handle_);
  return up_to_here - value;
}

double Communicator::max(double value) const {
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle_);
  return value;
}

int Communicator::first(bool value) const {
  const int lowest = static_cast<int>(min(value ? rank_ : size_));
  return lowest < size_ ? lowest : -1;
}

void Communicator::broadcast(std::string &text, int from) const {
  if (size_ == 1)
    return;
  auto length = static_cast<long>(text.size());
  MPI_Bcast(&length, 1, MPI_LONG, from, handle_);
  text.resize(length);
  MPI_Bcast(text.data(), static_cast<int>(length), MPI_CHAR, from, handle_);
}

void Communicator::broadcast(double *values, std::ptrdiff_t n, int from) const {
  if (size_ > 1)
    MPI_Bcast(values, static_cast<int>(n), MPI_DOUBLE, from, handle_);
}

void Communicator::funnel(const std::string &mine,
                          const std::function<void(const std::string &)> &receive) const {
  constexpr std::size_t chunk = 1U << 26U;
  if (!is_root()) {
    // A chunk that is not full ends the transfer.
    for (std::size_t sent = 0; sent <= mine.size(); sent += chunk)
      MPI_Ssend(mine.data() + sent, static_cast<int>(std::min(chunk, mine.size() - sent)), MPI_CHAR,
                0, 0, handle_);
    return;
  }
  receive(mine);
  for (int from = 1; from < size_; ++from)
    for (int length = chunk; length == chunk;) {
      MPI_Status status;
      MPI_Probe(from, 0, handle_, &status);
      MPI_Get_count(&status, MPI_CHAR, &length);
      std::string bytes(length, '\0');
      MPI_Recv(bytes.data(), length, MPI_CHAR, from, 0, handle_, MPI_STATUS_IGNORE);
      receive(bytes);
    }
}

std::vector<int> Communicator::counts_of(std::size_t mine) const {
  std::vector<int> counts(size_, static_cast<int>(mine));
  if (size_ > 1)
    MPI_Allgather(MPI_IN_PLACE, 1, MPI_INT, counts.data(), 1, MPI_INT, handle_);
  return counts;
}

void Communicator::all_gather_items(const void *mine, int item_size, const std::vector<int> &counts,
                                    void *all) const {
  if (size_ == 1) {
    if (counts[0] > 0)
      std::memcpy(all, mine, static_cast<std::size_t>(counts[0]) * item_size);
    return;
  }
  MPI_Datatype item = new_item_type(item_size);
  MPI_Allgatherv(mine, counts[rank_], item, all, counts.data(), offsets_of(counts).data(), item,
                 handle_);
  MPI_Type_free(&item);
}

} // namespace resolvent
