#pragma once

#include "mesh/raw_mesh.h"

#include <string_view>

namespace resolvent {

/// Has Python read a file of one of the formats of read_mesh.py, and returns what that printed.
/// `size` is that of the file.
std::string convert_mesh(const std::string &path, const std::string &format, std::size_t size);
RawMesh parse_converted(const std::string &name, std::string_view bytes);

} // namespace resolvent
