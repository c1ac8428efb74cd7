#pragma once

#include "output/console.h"
#include "problem/problem.h"

#include <filesystem>

namespace resolvent {

/// If Problem/Initial state names a folder, gives the inputs its last state. `output` is the folder
/// that this run will write to. Collective.
void attach_earlier_run(Problem &problem, const std::filesystem::path &output, Console &console);

} // namespace resolvent
