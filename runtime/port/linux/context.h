// The port to Linux. Each task is a pthread, and so has a kernel thread of its own, its *home*.
//
// There are two ways to switch. A *kernel switch* wakes the next task's home and parks the present
// kernel thread (baton.h). A *user switch* stays on the present kernel thread, the *carrier*, and
// swaps the registers, the stack and the thread pointer (user_switch.h).
//
// Linux keeps a signal mask, credentials and more for each kernel thread. A task changes those only
// at home, and a carrier runs only tasks for which they are the same as its own. So a task cannot
// tell where it runs.
#pragma once

#include <sys/types.h>

#include <atomic>

#include "platform/signal_set.h"
#include "port/linux/baton.h"
#include "port/linux/registers.h"
#include "port/port.h"

namespace drts::port {

struct Revival;

struct Context {
  // Where its thread-local storage is in use: at home, nowhere, or on another task's home.
  enum class Place : uint8_t { kHome, kSaved, kAway };

  // What the kernel keeps for its home. Attributes are alike if they have the same number.
  struct KernelState {
    platform::SignalSet blocked_signals;
    uint32_t attributes = 0;
    bool operator==(const KernelState&) const = default;
  };

  Registers registers;
  KernelState kernel_state;
  std::atomic<Place> place = Place::kHome;
  bool has_private_attributes = false;  // Its threads do not inherit them.
  char* spare_stack = nullptr;          // On which its home waits while the task's own is lent.
  Baton baton;
  pid_t home = 0;
  uint32_t task = 0;
  std::atomic<Revival*> revival = nullptr;
};

// The context whose home runs the present task.
inline constinit std::atomic<Context*> carrier = nullptr;

// The calling task's. Null for a thread that is outside the schedule.
inline constinit thread_local Context* own_context = nullptr;

}  // namespace drts::port
