#pragma once

#include "nonlinear/stepper.h"

namespace resolvent {

/// Takes CollocationSteps. It chooses their lengths and their shift, renews the tangent when the
/// iteration slows, and drops the vectors that the solution has left behind. Several may share
/// the operator, which must have a tangent.
std::unique_ptr<Stepper> make_collocation(FrozenOperator &op, StepperSetting setting);

} // namespace resolvent
