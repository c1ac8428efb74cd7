#pragma once

#include "analysis/analysis.h"
#include "studies/job.h"

namespace resolvent {

/// Runs the job's analysis on a system, and writes its results and its summary. A failure that
/// leaves results stands in what this returns. Collective.
AnalysisResult run_analysis(const Job &job, System &system, const AnalysisOptions &options = {});

/// The word for a failure, or for success, in summary.json.
std::string status_of(const std::optional<Failure> &failure);

} // namespace resolvent
