// Preloaded into a run, this counts the first rank's calls of MPI and prints them at the end.

#include <mpi.h>

#include <cstdio>

namespace {

long reductions = 0;
long barriers = 0;
long messages = 0;

} // namespace

extern "C" {

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
  ++reductions;
  return PMPI_Allreduce(in, out, count, type, operation, ranks);
}

int MPI_Barrier(MPI_Comm ranks) {
  ++barriers;
  return PMPI_Barrier(ranks);
}

// Every message has a posted receive, whichever way it is sent.
int MPI_Irecv(void *buffer, int count, MPI_Datatype type, int source, int tag, MPI_Comm ranks,
              MPI_Request *request) {
  ++messages;
  return PMPI_Irecv(buffer, count, type, source, tag, ranks, request);
}

int MPI_Finalize() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0)
    std::printf("{\"reductions\": %ld, \"barriers\": %ld, \"messages\": %ld}\n", reductions,
                barriers, messages);
  return PMPI_Finalize();
}
}
