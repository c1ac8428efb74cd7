#pragma once

#include <string>

namespace resolvent {

/// Reads a UCD or Abaqus mesh with deal.II, and returns it as the text of a Gmsh 2.2 file.
std::string convert_to_gmsh(const std::string &name, const std::string &text);

} // namespace resolvent
