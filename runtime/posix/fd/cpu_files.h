// The files that list the machine's CPUs. They must agree with sysconf and the affinity calls:
// OpenMP's runtime, for one, aborts if they do not.
#pragma once

namespace drts::posix {

// If `path` names such a file, replaces what `fd`, which has just been opened there, will read.
void show_own_cpus(const char* path, int fd);

}  // namespace drts::posix
