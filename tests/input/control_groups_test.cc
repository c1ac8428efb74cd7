#include "input/control_groups.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <map>

namespace resolvent {
namespace {

GroupLimits limits_in(const std::map<std::string, std::string> &files) {
  std::string root = testing::TempDir() + "control-groups-XXXXXX";
  EXPECT_NE(mkdtemp(root.data()), nullptr);
  for (const auto &[name, text] : files) {
    const std::filesystem::path path = std::filesystem::path(root) / name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << "\n";
  }
  const GroupLimits limits = control_group_limits(root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST(ControlGroups, Version2HasTheTightestLimitAboveTheProcess) {
  const GroupLimits limits = limits_in(
      {{"proc/self/cgroup", "0::/job/step/task"},
       {"proc/self/mountinfo", "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 none rw"},
       {"sys/fs/cgroup/job/memory.max", "4000000000"},
       {"sys/fs/cgroup/job/cpu.max", "max 100000"},
       {"sys/fs/cgroup/job/step/memory.max", "8000000000"},
       {"sys/fs/cgroup/job/step/cpu.max", "150000 100000"},
       {"sys/fs/cgroup/job/step/task/memory.max", "max"},
       {"sys/fs/cgroup/other/memory.max", "1000"}});
  EXPECT_EQ(limits.bytes, 4e9);
  EXPECT_EQ(limits.cores, 1.5);
}

TEST(ControlGroups, Version1HasAHierarchyForEachController) {
  const GroupLimits limits = limits_in(
      {{"proc/self/cgroup", "5:cpuset:/other\n4:memory:/slurm/job/step\n2:cpu,cpuacct:/job\n0::/"},
       {"proc/self/mountinfo", "33 32 0:30 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
                               "34 32 0:31 / /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                               "36 32 0:33 / /cg/memory rw shared:9 - cgroup cgroup rw,memory\n"
                               "42 32 0:39 / /cg/unified rw - cgroup2 cgroup2 rw"},
       {"cg/memory/slurm/job/memory.limit_in_bytes", "2000000000"},
       {"cg/memory/slurm/job/step/memory.limit_in_bytes", "9223372036854771712"},
       {"cg/memory/other/memory.limit_in_bytes", "1000"},
       {"cg/cpu,cpuacct/cpu.cfs_quota_us", "-1"},
       {"cg/cpu,cpuacct/cpu.cfs_period_us", "100000"},
       {"cg/cpu,cpuacct/job/cpu.cfs_quota_us", "150000"},
       {"cg/cpu,cpuacct/job/cpu.cfs_period_us", "50000"}});
  EXPECT_EQ(limits.bytes, 2e9);
  EXPECT_EQ(limits.cores, 3);
}

TEST(ControlGroups, AContainerSeesOnlyItsOwnSubtree) {
  std::map<std::string, std::string> files{
      {"proc/self/cgroup", R"(4:memory:/pods/a\x2db:c)"},
      {"proc/self/mountinfo",
       R"(36 32 0:33 /pods/a\134x2db:c /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory)"
       "\n37 32 0:33 /pods/another /mnt ro - cgroup cgroup rw,memory"},
      {"mnt/memory.limit_in_bytes", "1000"},
      {"sys/fs/cgroup/memory/memory.limit_in_bytes", "3000000000"}};
  EXPECT_EQ(limits_in(files).bytes, 3e9);
  files["sys/fs/cgroup/memory/memory.stat"] = "cache 5\nhierarchical_memory_limit 1000000000";
  EXPECT_EQ(limits_in(files).bytes, 1e9);
}

TEST(ControlGroups, WithoutThemThereIsNoLimit) {
  for (const GroupLimits &limits :
       {limits_in({}), limits_in({{"proc/self/cgroup", "0::/"}, {"proc/self/mountinfo", "?"}})})
    EXPECT_TRUE(std::isinf(limits.bytes) && std::isinf(limits.cores));
}

} // namespace
} // namespace resolvent
