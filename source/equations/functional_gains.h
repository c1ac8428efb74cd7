#pragma once

#include "equations/time_structure.h"
#include "krylov/error_measure.h"

namespace resolvent {

/// The most that c* x can be off, for each of some weights c (rows) and each component x (columns),
/// if the error is 1 in the norm of the measure all through the run. That is the dual norm of c. It
/// is infinite where the norm does not control the value. Collective.
Matrix<double> functional_gains(Pencil &pencil, const TimeStructure &structure,
                                const ErrorMeasure &measure, Index functionals,
                                const std::function<Vector<double>(Index)> &weights_of);

} // namespace resolvent
