#include "launch/descendants.h"

#include <dirent.h>
#include <sys/wait.h>

#include <climits>
#include <csignal>
#include <memory>
#include <thread>

#include "drts/format/number.h"

namespace drts::tool {

bool reap_children() {
  pid_t reaped = 0;
  do {
    reaped = waitpid(-1, nullptr, WNOHANG | __WALL);
  } while (reaped > 0);
  return reaped == 0;
}

// Not every kernel has /proc/PID/task/TID/children. Any can say whether a process may be awaited.
std::vector<pid_t> list_children() {
  std::vector<pid_t> children;
  const std::unique_ptr<DIR, int (*)(DIR*)> processes(opendir("/proc"), closedir);
  while (const dirent* entry = processes ? readdir(processes.get()) : nullptr) {
    const std::optional<int64_t> id = parse_integer(entry->d_name, 1, INT_MAX);
    if (siginfo_t info{}; id && waitid(P_PID, static_cast<id_t>(*id), &info,
                                       WEXITED | WNOHANG | WNOWAIT | __WALL) == 0) {
      children.push_back(static_cast<pid_t>(*id));
    }
  }
  return children;
}

// One generation at a time: the children of those that die are the next.
void kill_descendants() {
  while (reap_children()) {
    bool is_any_dying = false;
    for (const pid_t child : list_children()) {
      is_any_dying = kill(child, SIGKILL) == 0 || is_any_dying;
    }
    if (!is_any_dying) {
      return;
    }
    // A wait might never end: a child that is being traced cannot be reaped while its tracer lives.
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

}  // namespace drts::tool
