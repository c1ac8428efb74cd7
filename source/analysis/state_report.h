#pragma once

#include "analysis/transient/recorder.h"
#include "studies/job.h"

namespace resolvent {

// The end of a run in time or of a steady one. All is collective.

/// final_state.csv if it is asked for, and final_state.mtx for matrices.
void write_final_state(const Job &job, const Solution &solution, double time);

/// Adds the errors against an exact solution, the quantities and the names of the materials.
void summarize_state(const Job &job, const Solution &solution, double time,
                     const std::vector<std::string> &names, const std::vector<double> &quantities,
                     Json &summary);

/// Prints those, the timings and the folder, and last the values at the probes.
void report_state(const Job &job, const Solution &solution, const Probes &probes,
                  const Json &summary);

} // namespace resolvent
