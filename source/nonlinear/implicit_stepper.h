#pragma once

#include "integrators/method.h"
#include "nonlinear/stepper.h"

namespace resolvent {

/// Equal steps of implicit Euler, or of Crank-Nicolson as the midpoint rule, by Newton's method
/// with a matrix that is kept while it converges. Without a step in the options, the step is the
/// one whose power of the method's order is the accuracy.
std::unique_ptr<Stepper> make_implicit_stepper(const ChangingSystem &system, Method method,
                                               StepperSetting setting, SolverCounts &counts);

} // namespace resolvent
