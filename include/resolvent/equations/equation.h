#pragma once

namespace resolvent {

/// The equations that are built from a mass matrix M and a stiffness matrix K.
enum class Equation {
  /// M u'' + K u = 0 for the state (u, u'), in the energy norm.
  wave,
  /// M u' + K u = 0, in the norm of M. K need not be symmetric.
  heat,
  /// M u' + i K u = 0 for a complex u, in the norm of M.
  schroedinger
};

} // namespace resolvent
