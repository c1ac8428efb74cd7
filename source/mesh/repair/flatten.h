#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Puts a flat mesh into the x-y plane and a straight one onto the x axis, and records its
/// placement if it had to be turned. Refuses a surface or curve in space.
void flatten(CoarseMesh &mesh);

} // namespace resolvent
