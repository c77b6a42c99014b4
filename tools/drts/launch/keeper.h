// Two small processes stand between the tool and each program that it starts, so that nothing of
// the program outlives the tool, even if the tool is killed outright:
//
//   tool -> guard -> keeper -> program -> its children
//
// The keeper starts the program, signals it for the tool, says how it ended, and ends what it left
// running. It stays in the tool's process group with the program, so the terminal treats the three
// as one job. A SIGKILL for that job would miss a child that has left the group. So the guard is in
// a session of its own, and kills whatever is left once the keeper or the tool is gone.
//
// Both block every signal, and share one socket to the tool. The tool sends the number of each
// signal that the program is to get, as an int. When its end closes, everything is killed.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>

namespace drts::tool {

// The keeper sends this whenever it changes. The socket closes when no process is left.
struct KeeperReport {
  int start_error = 0;  // An errno.
  pid_t program = 0;
  bool has_ended = false;
  int wait_status = 0;
  int64_t kernel_ns = 0;
  int leftovers = 0;  // How many processes had to be ended after the program's own end.
};

// Starts the program as a child of the caller. Returns 0 or an errno, as posix_spawn does.
using Spawn = std::function<int(pid_t& program)>;

// For a new child of the tool, which has every signal blocked.
[[noreturn]] void become_guard(int socket, const Spawn& spawn) noexcept;

}  // namespace drts::tool
