#pragma once

#include "krylov/measure.h"
#include "postprocess/probes.h"

namespace resolvent {

/// The weights of the unknowns in one direction of the solution at a probe. Collective.
Vector<double> probe_functional(const Discretization &space, const Probes &probes, Index probe,
                                Index direction);

/// The functional_gains() of each of Probes::values without the stress. Collective.
std::vector<double> probe_gains(Discretization &space, Equation equation, const Probes &probes,
                                const ErrorMeasure &measure);

} // namespace resolvent
