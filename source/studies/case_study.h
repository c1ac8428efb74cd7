#pragma once

#include "output/failure_report.h"
#include "problem/cases.h"
#include "studies/job.h"

namespace resolvent {

/// Gives the parameters of the study as a whole, which are those of the first case that has sound
/// ones, under the texts that the user wrote. Without cases they are those of the settings.
/// Collective.
Parameters parameters_of_study(const Settings &settings, const std::vector<Case> &cases,
                               std::vector<std::string> &notes, const FileReader &read);

/// Makes the problem of one case. Collective.
Problem problem_of_case(const Problem &study, const Case &one, const FileReader &read);

/// Runs each case as a job of its own, in a subfolder. Cases share the mesh, the system and its
/// factorisations as far as their constants allow. If some fail, this throws after the others have
/// run. Collective.
void run_cases(const Job &job, const std::vector<Case> &cases, const FileReader &read,
               const FailureReport &failures);

} // namespace resolvent
