#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Adds a note if the boundary lies on itself anywhere: bodies that touch without sharing nodes,
/// nodes that hang, or a crack.
void note_contact(CoarseMesh &mesh);

} // namespace resolvent
