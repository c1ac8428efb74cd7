#pragma once

#include "problem/problem.h"

#include <filesystem>

namespace resolvent {

/// Writes the matrices, loads and probe rows of a linear problem for resolvent.assemble, as
/// docs/files.md describes them. This takes one rank. Returns the notes on the matrices.
std::vector<std::string> export_model(const Problem &problem, const std::filesystem::path &folder);

} // namespace resolvent
