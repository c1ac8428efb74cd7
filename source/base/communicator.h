#pragma once

#include <mpi.h>

#include <complex>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace resolvent {

/// Between MPI_Init and MPI_Finalize.
bool mpi_is_running();

/// The ranks that share a vector. All that communicates is collective.
/// A default-constructed one is serial and works without MPI_Init.
class Communicator {
public:
  Communicator() = default;
  explicit Communicator(MPI_Comm handle);

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  void sum(double *values, std::ptrdiff_t n) const;
  void sum(std::complex<double> *values, std::ptrdiff_t n) const;
  template <typename Scalar>
  Scalar sum(Scalar value) const {
    sum(&value, 1);
    return value;
  }
  long total(long value) const;
  /// Sums over the lower ranks.
  long total_before(long value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  /// The lowest rank on which `value` is true, or -1.
  int first(bool value) const;

  void broadcast(std::string &text, int from = 0) const;
  void broadcast(double *values, std::ptrdiff_t n, int from) const;

  /// Hands the bytes of one rank after the other to `receive` on the first rank.
  void funnel(const std::string &mine,
              const std::function<void(const std::string &)> &receive) const;

  /// The entries of all ranks in rank order, on every rank.
  template <typename T>
  std::vector<T> all_gather(const std::vector<T> &mine) const {
    const std::vector<int> counts = counts_of(mine.size());
    std::size_t length = 0;
    for (const int part : counts)
      length += part;
    std::vector<T> all(length);
    all_gather_items(mine.data(), sizeof(T), counts, all.data());
    return all;
  }

private:
  std::vector<int> counts_of(std::size_t mine) const;
  void all_gather_items(const void *mine, int item_size, const std::vector<int> &counts,
                        void *all) const;

  MPI_Comm handle_ = MPI_COMM_SELF;
  int rank_ = 0;
  int size_ = 1;
};

} // namespace resolvent
