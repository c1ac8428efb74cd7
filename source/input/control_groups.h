#pragma once

#include <filesystem>
#include <limits>

namespace resolvent {

/// What a container or a batch system allows this process and its neighbours.
struct GroupLimits {
  double bytes = std::numeric_limits<double>::infinity();
  /// Seconds of processor time in each second.
  double cores = std::numeric_limits<double>::infinity();
};

/// The tightest limits of the process's control groups, of version 1 or 2, and of those above them.
/// `root` is the folder that holds proc and sys.
GroupLimits control_group_limits(const std::filesystem::path &root = "/");

} // namespace resolvent
