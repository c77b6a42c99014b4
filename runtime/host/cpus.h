// The virtual CPUs: how many there are, and which of them a task may use.
#pragma once

#include <sched.h>

#include "host/state.h"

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

// `holder` has kept `waiter` from running for long. If Linux would have run that on a CPU which no
// task is pinned to yet, and the option allows it, this adds one and returns true.
bool add_spare(const Thread& holder, const Thread& waiter);

}  // namespace drts::host::cpus
