#pragma once

#include "nonlinear/stepper.h"

namespace resolvent {

/// Radau's implicit Runge-Kutta method of order 9, for oscillations with so many modes that no
/// basis lasts. It follows each mode that matters by short steps, with one real shift.
std::unique_ptr<Stepper> make_radau_stepper(const ChangingSystem &system, StepperSetting setting,
                                            double first_length, SolverCounts &counts);

} // namespace resolvent
