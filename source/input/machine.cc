#include "input/machine.h"

#include "base/types.h"
#include "input/control_groups.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace resolvent {

double memory_per_rank(const Communicator &communicator) {
  int neighbours = 1;
  if (communicator.size() > 1) {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
  }
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const double installed = page * static_cast<double>(sysconf(_SC_PHYS_PAGES));
  double bytes = std::min(installed, control_group_limits().bytes) / neighbours;
  double mapped_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages;
  for (const int resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) -
                                  (resource == RLIMIT_AS ? page * mapped_pages : 0));
  return communicator.min(bytes);
}

int default_threads(const Communicator &communicator) {
  // The stack and the heap of a thread would take their share of a limit on addresses.
  for (const int resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      return 1;
  cpu_set_t cores;
  if (communicator.size() > 1 || sched_getaffinity(0, sizeof(cores), &cores) != 0)
    return 1;
  // Threads beyond a quota would use it up early, and then all wait for the next period.
  const double quota = std::ceil(control_group_limits().cores);
  return static_cast<int>(std::min<double>(std::min(CPU_COUNT(&cores), 8), quota));
}

void reserve_blas_workspace() {
  const Matrix<Complex> square = Matrix<Complex>::Zero(128, 128);
  (square * square).eval();
}

double peak_memory(const Communicator &communicator) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return communicator.max(1024.0 * static_cast<double>(usage.ru_maxrss));
}

} // namespace resolvent
