#include "app/runtime.h"

#include <deal.II/base/mpi.h>

#include <array>
#include <cstdlib>

namespace resolvent {

Runtime::Runtime(char *program) {
  // Started without a launcher, Open MPI would spend a third of a second on a daemon and networks.
  bool launched = false;
  for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})
    launched = launched || std::getenv(name) != nullptr;
  if (!launched) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  // PETSc, which deal.II starts too, would take our options for its own.
  static std::array<char *, 2> arguments{};
  arguments[0] = program;
  static int count = 1;
  static char **pointer = arguments.data();
  libraries_ = std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(count, pointer, 1);
  world_ = Communicator(MPI_COMM_WORLD);
}

} // namespace resolvent
