#include "posix/files/kernel_files.h"

#include <linux/magic.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>

#include "drts/format/text.h"
#include "platform/real_function.h"

namespace drts::posix {
namespace {

template <typename... Names>
constexpr auto list_of(Names... names) {
  return std::array{std::string_view(names)...};
}

// Each stands for all that lies below it too.
constexpr auto kSteady = list_of("/proc/cgroups", "/proc/cmdline", "/proc/cpuinfo", "/proc/devices",
                                 "/proc/filesystems", "/proc/mounts", "/proc/sys", "/proc/version",
                                 "/sys/devices/system/cpu", "/sys/devices/system/node",
                                 "/sys/kernel/mm/transparent_hugepage", "/sys/kernel/realtime");

// Parts of those paths that count or measure.
constexpr auto kVarying = list_of("/random/", "/file-nr", "/inode-", "/dentry-state",
                                  "/ns_last_pid", "/pty/nr", "_cur_freq", "/cpuidle/", "/stats/",
                                  "/thermal_throttle/", "meminfo", "numastat", "vmstat");

// Of a process, or of its control group.
constexpr auto kSteadyNames = list_of(
    "cgroup", "cmdline", "comm", "environ", "fd", "limits", "mountinfo", "mounts", "cpu.max",
    "cpu.cfs_period_us", "cpu.cfs_quota_us", "cpuset.cpus", "memory.max", "memory.limit_in_bytes");

}  // namespace

bool is_kernel_file(int fd) {
  constexpr std::array<unsigned long, 6> kKinds{PROC_SUPER_MAGIC,   SYSFS_MAGIC,
                                                CGROUP_SUPER_MAGIC, CGROUP2_SUPER_MAGIC,
                                                DEBUGFS_MAGIC,      TRACEFS_MAGIC};
  struct statfs64 system{};
  return DRTS_REAL(fstatfs64)(fd, &system) == 0 &&
         std::ranges::count(kKinds, static_cast<unsigned long>(system.f_type)) != 0;
}

bool is_steady_kernel_file(std::string_view path) {
  const auto is_within = [&](std::string_view folder) {
    return path.starts_with(folder) && (path.size() == folder.size() || path[folder.size()] == '/');
  };
  const auto varies = [&](std::string_view part) {
    return path.find(part) != std::string_view::npos;
  };
  return std::ranges::count(kSteadyNames, base_name(path)) != 0 ||
         (std::ranges::any_of(kSteady, is_within) && std::ranges::none_of(kVarying, varies));
}

}  // namespace drts::posix
