#pragma once

#include "mesh/raw_mesh.h"

#include <string_view>

namespace resolvent {

/// AVS's ASCII format for unstructured cell data. deal.II's reader takes no simplices, projects
/// what is not in its plane, and crashes on damaged files.
RawMesh parse_ucd(const std::string &name, std::string_view bytes);

} // namespace resolvent
