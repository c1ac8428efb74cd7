#include "app/machine.h"

#include "krylov/types.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace resolvent {
namespace {

/// Batch systems set their limit on a control group above that of the process.
double control_group_limit(double unlimited) {
  std::string group;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
    if (line.rfind("0::", 0) == 0)
      group = line.substr(3);
  double limit = unlimited;
  for (;; group.erase(group.rfind('/'))) {
    if (double bytes = 0; std::ifstream("/sys/fs/cgroup" + group + "/memory.max") >> bytes)
      limit = std::min(limit, bytes);
    if (group.find('/') == std::string::npos)
      return limit;
  }
}

} // namespace

double memory_per_rank(const Communicator &communicator) {
  int neighbours = 1;
  if (communicator.size() > 1) {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
  }
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  double bytes =
      control_group_limit(page * static_cast<double>(sysconf(_SC_PHYS_PAGES))) / neighbours;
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
  return std::min(CPU_COUNT(&cores), 8);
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
