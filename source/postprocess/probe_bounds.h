#pragma once

#include "krylov/error_measure.h"
#include "postprocess/probes.h"

namespace resolvent {

/// The weights of the unknowns in one direction of the solution at a probe. Collective.
Vector<double> probe_functional(const Space &space, const Probes &probes, Index probe,
                                Index direction);

/// The functional_gains() of each of Probes::values without the derived fields. Collective.
std::vector<double> probe_gains(System &system, const Probes &probes, const ErrorMeasure &measure);

} // namespace resolvent
