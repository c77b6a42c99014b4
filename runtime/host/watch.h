// What a task waits for in the kernel's objects.
#pragma once

#include <poll.h>
#include <sys/wait.h>

#include <optional>
#include <span>

#include "platform/signal_set.h"

namespace drts::host {

struct Watch {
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

}  // namespace drts::host
