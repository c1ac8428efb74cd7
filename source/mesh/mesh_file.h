#pragma once

#include "mesh/coarse_mesh.h"

#include <filesystem>

namespace resolvent {

/// The bytes of a file, read by the first rank and sent to all. Collective.
std::string share_file(const Communicator &communicator, const Setting &path,
                       const std::string &what);

/// Reads a Gmsh, UCD or Abaqus mesh from the bytes of the file `name`. Collective.
CoarseMesh read_mesh(const Communicator &communicator, const std::string &name,
                     const std::string &bytes);

} // namespace resolvent
