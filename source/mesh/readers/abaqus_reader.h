#pragma once

#include "mesh/raw_mesh.h"

#include <string_view>

namespace resolvent {

/// The mesh of an Abaqus or CalculiX input file. meshio's reader and deal.II's both lose parts and
/// instances without a word.
RawMesh parse_abaqus(const std::string &name, std::string_view bytes, const FileReader &read);

} // namespace resolvent
