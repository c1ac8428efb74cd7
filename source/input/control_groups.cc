#include "input/control_groups.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace resolvent {
namespace {

namespace fs = std::filesystem;

bool lists_controller(const std::string &controllers, const std::string &wanted) {
  return ("," + controllers + ",").find("," + wanted + ",") != std::string::npos;
}

/// The kernel writes spaces and backslashes in mountinfo as a backslash and three octal digits.
std::string unescaped_path(std::string text) {
  for (std::size_t at = 0; (at = text.find('\\', at)) != std::string::npos; ++at)
    text.replace(at, 4, 1,
                 static_cast<char>(std::strtol(text.substr(at + 1, 3).c_str(), nullptr, 8)));
  return text;
}

/// A line of /proc/self/cgroup is "number:controllers:path", with no controllers for version 2.
std::optional<fs::path> own_group(const fs::path &root, const std::string &controller) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);)
    if (lists_controller(controllers, controller))
      return path;
  return std::nullopt;
}

/// The folders of the process's group and of all above it that are mounted, for a controller of
/// version 1, or for version 2 if that is empty.
std::vector<fs::path> group_folders(const fs::path &root, const std::string &controller) {
  std::vector<fs::path> folders;
  const std::optional<fs::path> group = own_group(root, controller);
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; group && std::getline(mounts, line);) {
    std::istringstream words(line);
    std::string word, top, mount_point, type, options;
    words >> word >> word >> word >> top >> mount_point;
    while (words >> word && word != "-") {
    }
    words >> type >> word >> options;
    if (controller.empty() ? type != "cgroup2"
                           : type != "cgroup" || !lists_controller(options, controller))
      continue;
    // A container sees only a subtree, whose top the group's path may still begin with.
    const fs::path below = group->lexically_relative(unescaped_path(top));
    if (below.empty() || *below.begin() == "..")
      continue;
    folders.push_back(root / fs::path(unescaped_path(mount_point)).relative_path());
    for (const fs::path &name : below)
      folders.push_back(folders.back() / name);
  }
  return folders;
}

/// "max" and -1 stand for no limit.
void tighten(double &limit, std::istream &&file, double unit = 1) {
  if (double value = 0; file >> value && value > 0 && unit > 0)
    limit = std::min(limit, value / unit);
}

} // namespace

GroupLimits control_group_limits(const fs::path &root) {
  GroupLimits limits;
  for (const fs::path &folder : group_folders(root, "")) {
    tighten(limits.bytes, std::ifstream(folder / "memory.max"));
    std::string quota;
    double period = 0;
    std::ifstream(folder / "cpu.max") >> quota >> period;
    tighten(limits.cores, std::istringstream(quota), period);
  }
  for (const fs::path &folder : group_folders(root, "memory")) {
    tighten(limits.bytes, std::ifstream(folder / "memory.limit_in_bytes"));
    // This one also knows the groups above a container's.
    std::ifstream statistics(folder / "memory.stat");
    for (std::string name, value; statistics >> name >> value;)
      if (name == "hierarchical_memory_limit")
        tighten(limits.bytes, std::istringstream(value));
  }
  for (const fs::path &folder : group_folders(root, "cpu")) {
    double period = 0;
    std::ifstream(folder / "cpu.cfs_period_us") >> period;
    tighten(limits.cores, std::ifstream(folder / "cpu.cfs_quota_us"), period);
  }
  return limits;
}

} // namespace resolvent
