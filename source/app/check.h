#pragma once

#include "output/console.h"
#include "problem/problem.h"

#include <filesystem>

namespace resolvent {

/// Sets the problem up, on a coarser mesh if it is large, and says what it will need. Collective.
void check(const Problem &problem, Console &console);

/// Writes check.vtu and check.json, from which resolvent-plot draws the mesh with its materials,
/// boundaries and probes. Collective.
void save_for_drawing(const Problem &problem, const std::filesystem::path &folder,
                      Console &console);

} // namespace resolvent
