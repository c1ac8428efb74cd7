#pragma once

#include "krylov/aim.h"
#include "problem/probes.h"

namespace resolvent {

/// The weights of the unknowns in one direction of the solution at a probe. Collective.
Vector<double> probe_functional(const Discretization &space, const Probes &probes, Index probe,
                                Index direction);

/// For each of Probes::values without the stress, the most that its value can be off if the error
/// is 1 in the aim's norm all through the run. That is the dual norm of the point value. It is
/// infinite where the norm does not control the value. Collective.
std::vector<double> probe_gains(Discretization &space, Equation equation, const Probes &probes,
                                const Aim &aim);

} // namespace resolvent
