#pragma once

#include <string>
#include <string_view>

namespace resolvent {

/// Gmsh, Abaqus, UCD, or one of the formats of read_mesh.py, by the content where that tells and
/// else by the extension. Throws an InputError that names any other format, as far as it is known.
std::string mesh_format(const std::string &name, std::string_view bytes);

} // namespace resolvent
