#pragma once

#include "problem/problem.h"
#include "system/system.h"

namespace resolvent {

/// Refines and grades the problem's mesh. Returns null unless there are finite elements.
/// Collective.
std::shared_ptr<const Mesh> make_mesh(const Problem &problem, const Level &level);

/// Assembles a level, on a mesh from make_mesh() if one is given. Collective.
std::unique_ptr<System> make_system(const Problem &problem, const Level &level,
                                    std::shared_ptr<const Mesh> mesh = nullptr);

/// Two problems that differ only in their constants can share a mesh if the first of these texts is
/// the same for both, and a system if both are.
std::pair<std::string, std::string> fingerprints(const Problem &problem);

} // namespace resolvent
