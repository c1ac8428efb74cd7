#pragma once

#include "physics/field.h"
#include "space/space.h"

namespace resolvent {

/// Where a field is used, and how the discretisation takes it in.
enum class Sampling { in_cells, on_faces, at_boundary_nodes };

/// Makes a note for each of the field's expressions that has layers or spots too thin for the mesh,
/// so that much of its integral is lost or made up. `regions` are those of a boundary value.
/// Collective.
std::vector<std::string> check_resolution(const Space &space, const Field &field, Sampling sampling,
                                          const std::vector<bool> &regions, double run_length);

} // namespace resolvent
