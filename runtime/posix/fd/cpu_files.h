// The files that list the machine's CPUs. They must agree with sysconf and the affinity calls:
// OpenMP's runtime, for one, aborts if they do not.
#pragma once

#include <optional>

#include "drts/format/text.h"

namespace drts::posix {

// If `path` names such a file, replaces what `fd`, which has just been opened there, will read.
void show_own_cpus(const char* path, int fd);

inline constexpr std::string_view kCpuFolder = "/sys/devices/system/cpu";

// The number in a name such as "cpu3".
std::optional<int> cpu_named(std::string_view name);

// A path within the folder of one CPU leads to the first if the machine has too few, and nowhere if
// it has too many. Any other path stays.
class CpuPath {
 public:
  explicit CpuPath(const char* path);
  const char* get() const { return other_.empty() ? given_ : other_.c_str(); }

 private:
  const char* given_;
  Text<159> other_;
};

}  // namespace drts::posix
