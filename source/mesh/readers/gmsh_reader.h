#pragma once

#include "mesh/raw_mesh.h"

#include <string_view>

namespace resolvent {

/// Reads Gmsh's formats 2.2 and 4.1, ASCII or binary.
///
/// Gmsh's own library is not used: it runs `<mesh>.opt` as a script if that file exists, crashes on
/// some damaged files, and names no line.
RawMesh parse_gmsh(const std::string &name, std::string_view bytes);

} // namespace resolvent
