#pragma once

namespace resolvent {

/// How a computation ended. Only `success` promises that the tolerance was met.
enum class Status {
  success,
  /// An argument or option makes no sense, such as a negative time for a heat equation.
  invalid_argument,
  /// The data, or something that the operator returned, holds NaN or infinity.
  not_finite,
  /// The operator lets the norm grow, or lacks the structure that was declared for it.
  not_dissipative,
  /// Rounding, the linear solver or a fixed dimension keeps the bound above the tolerance.
  tolerance_not_reached,
  /// A linear solve failed, or a callback threw.
  solver_failed,
  /// The run needs more solves or memory than the options allow.
  work_limit,
  /// The progress callback asked to stop.
  cancelled
};

/// The enumerator's name, for messages.
const char *to_string(Status status);

/// What is known of A in the inner product. More structure gives a sharper bound at less cost.
enum class Structure {
  /// Re <x, A x> <= 0 and no more: convection-diffusion, damped waves.
  dissipative,
  /// A* = A <= 0: heat.
  self_adjoint,
  /// A* = -A: waves and Schrödinger. Only these may run backwards in time.
  skew_adjoint
};

} // namespace resolvent
