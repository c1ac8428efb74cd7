#pragma once

#include "studies/job.h"

namespace resolvent {

/// Advances the problem through time and writes its results. Collective.
void run(const Job &job);

/// Sets the problem up, on a coarser mesh if it is large, and says what the job would need. Nothing
/// is advanced or written. Collective.
void check(const Inputs &inputs, Console &console);

} // namespace resolvent
