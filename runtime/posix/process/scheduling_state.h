#pragma once

#include <sched.h>

#include "host/thread.h"

namespace drts::posix {

// A task's scheduling as the program gave it.
struct Scheduling {
  int posix_policy = SCHED_OTHER;
  int8_t nice = 0;
  uint8_t deadline_flags = 0;
  bool has_own_policy = false;  // It was created with PTHREAD_EXPLICIT_SCHED.
  cpu_set_t affinity{};         // Empty until it is set.
};

inline Scheduling& scheduling_of(const host::Thread& thread) {
  return exec::part_of<Scheduling>(thread);
}

}  // namespace drts::posix
