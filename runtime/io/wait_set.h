// What a task waits for in the kernel's objects.
#pragma once

#include <poll.h>
#include <sys/wait.h>

#include <optional>
#include <span>

#include "host/thread.h"

namespace drts::host {

struct WaitSet {
  // Who can end the wait: only a task; a task, as far as drts knows; anyone.
  enum class Reach : uint8_t { kInside, kExposed, kOutside };

  // The arguments of waitid.
  struct Children {
    idtype_t type;
    id_t id;
    int options;
  };

  std::span<pollfd> descriptors{};
  std::optional<Children> children{};
  platform::SignalSet signals{};  // Blocked ones that it would take.
  Reach reach = Reach::kInside;

  // A bit for each pipe or other object behind the descriptors, which several may share. This only
  // spares the kernel a question after a change to some other object.
  uint64_t channels = 0;
};

struct WaitState {
  const WaitSet* wait_set = nullptr;
  core::QueueNode place;
  bool was_ready = false;  // In the last Readiness.
};

inline WaitState& wait_state_of(const Thread& thread) {
  return exec::part_of<WaitState>(thread);
}

// The tasks that have one, in the order in which they began to wait: those that only another task
// could wake, and those that the outside could.
inline constinit core::TaskQueue inside_waiters;
inline constinit core::TaskQueue exposed_waiters;

// Whether the kernel says so now.
bool is_ready(const WaitSet& wait_set);

}  // namespace drts::host
