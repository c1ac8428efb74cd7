#include "app/runtime.h"

#include "base/huge_pages.h"
#include "base/types.h"

#include <deal.II/base/mpi.h>
#include <sys/resource.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace resolvent {
namespace {

#ifdef __GLIBC__
/// Page faults are a fifth of the time of a mesh and its assembly. Memory that is never touched
/// costs nothing, unless the address space is limited.
void put_heap_on_huge_pages() {
  for (const int resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit{}; getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY)
      return;
  // The ranks of a node could together reserve more than a kernel in this mode grants.
  constexpr char strict = '2';
  if (std::ifstream("/proc/sys/vm/overcommit_memory").get() == strict)
    return;
  constexpr Index bytes = 900 << 20;
  char *block = static_cast<char *>(std::malloc(bytes));
  Eigen::Map<Vector<char>> heap(block, block != nullptr ? bytes : 0);
  prefer_huge_pages(heap);
  std::free(block);
}
#endif

/// While this lives, TMPDIR is a new folder within the usual one. It is then removed.
class OwnTemporaryFolder {
public:
  OwnTemporaryFolder() {
    if (const char *usual = std::getenv("TMPDIR"))
      usual_ = usual;
    folder_ = usual_.value_or("/tmp") + "/resolvent-XXXXXX";
    if (mkdtemp(folder_.data()) != nullptr)
      setenv("TMPDIR", folder_.c_str(), 1);
    else
      folder_.clear();
  }
  ~OwnTemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
    usual_ ? setenv("TMPDIR", usual_->c_str(), 1) : unsetenv("TMPDIR");
  }
  OwnTemporaryFolder(const OwnTemporaryFolder &) = delete;
  OwnTemporaryFolder &operator=(const OwnTemporaryFolder &) = delete;

private:
  std::optional<std::string> usual_;
  std::string folder_;
};

} // namespace

Runtime::Runtime(char *program) {
  // Started without a launcher, Open MPI would spend a third of a second on a daemon and networks.
  bool launched = false;
  // Slurm sets SLURM_PROCID in a batch script too, but the number of a step only under srun.
  for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"})
    launched = launched || std::getenv(name) != nullptr;
  std::optional<OwnTemporaryFolder> for_session;
  if (!launched) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    // All such processes are job 0 to Open MPI 4, and have the same session folder: one that ends
    // removes it under one that is creating it. A single process keeps nothing there.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
#if OMPI_MAJOR_VERSION >= 5
    // This version always creates its session folder.
    for_session.emplace();
#endif
  }
  // Ranks on one machine need no network either.
  const char *ranks = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char *ranks_here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  if (ranks != nullptr && ranks_here != nullptr && std::strcmp(ranks, ranks_here) == 0) {
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
  }
#ifdef __GLIBC__
  // Freed vectors are kept for the next ones, whose pages the kernel then need not clear again.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  put_heap_on_huge_pages();
#endif
  // PETSc, which deal.II starts too, would take our options for its own.
  static std::array<char *, 2> arguments{};
  arguments[0] = program;
  static int count = 1;
  static char **pointer = arguments.data();
  libraries_ = std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(count, pointer, 1);
  world_ = Communicator(MPI_COMM_WORLD);
}

} // namespace resolvent
