// The virtual CPUs: how many there are, and which of them a task may use.
#pragma once

#include <sched.h>

#include "exec/feature.h"
#include "host/stall.h"

namespace drts::host::cpus {

// How many the program is shown. Programs size their pools of threads by it, so it is the same on
// every machine.
inline int shown() {
  constexpr int kUsual = 4;
  return options.cpus.count > 1 ? static_cast<int>(options.cpus.count) : kUsual;
}

// Comes once the first task has started.
void start();

// The program has given the task this mask. An empty one stands for all CPUs.
void pin(Thread& thread, const cpu_set_t& mask);

// For how long a task has waited for a CPU.
struct Wait : Stall {};

inline constinit VirtualTime next_look = VirtualTime::infinite();
void look_for_starved_task();

// Adds a CPU when pinned tasks keep an unpinned one waiting for long. Linux would run that on a CPU
// which no task is pinned to yet, where it may pin itself, or start a task that the others await.
struct Spares : exec::Extra {
  static Ticks next_stop(const exec::Task&) { return scheduler.ticks_until(next_look); }
  static void on_charge(exec::Task&, const exec::Entry& entry) {
    if (entry.may_switch && scheduler.ticks_until(next_look) < Ticks{0}) [[unlikely]] {
      look_for_starved_task();
    }
  }
};

}  // namespace drts::host::cpus
