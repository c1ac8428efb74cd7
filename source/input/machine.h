#pragma once

#include "base/communicator.h"

namespace resolvent {

/// The bytes that each rank may use: its share of the machine or container, within its own limits.
/// All ranks get the same answer. Collective.
double memory_per_rank(const Communicator &communicator);

/// One for each of several ranks. A single rank gets the cores that it may run on and has the quota
/// for, as far as loops over memory gain from them.
int default_threads(const Communicator &communicator);

/// OpenBLAS gets its workspace on first use, and tries for ever if memory has run out by then.
void reserve_blas_workspace();

/// The most bytes that any rank has held so far. Collective.
double peak_memory(const Communicator &communicator);

} // namespace resolvent
