#pragma once

#include "analysis/transient/evolution.h"
#include "studies/job.h"

namespace resolvent {

/// What the section Solver says, with the times of all outputs.
Strategy scheduled_strategy(const Problem &problem);

/// Advances the problem and writes its results. Collective.
void run(const Job &job);
/// Study/Type = steady. Collective.
void run_steady(const Job &job);

} // namespace resolvent
