// Reports a task that keeps the CPU from the others in uninstrumented code.
//
// It has no thread, which would move the program's addresses and outlive a change of user. A loop
// is seen by a timer on the task's own CPU time, which neither load nor a debugger's stop advances.
// A wait in the kernel is seen by one of the parked threads. Instrumented code is told from both by
// its polls, which are made to come every so often.
#pragma once

#include "exec/feature.h"
#include "host/state.h"

namespace drts::host::watchdog {

// Reads the option. The main thread calls it, once it is a task.
void start();
// Comes before that. Has `function` called in a signal handler for each millisecond of CPU time.
void set_sampler(void (*function)());
// For good.
void stop();

// The calling thread is about to become a deterministic task.
void watch_caller();

// A library is about to be unloaded, and its sites with it.
void forget_last_calls();

struct Feature : exec::Feature {
  static inline constinit Ticks most_ticks = Ticks::infinite();

  static void on_resume(exec::Task&);
  static Ticks next_stop(const exec::Task&) { return most_ticks; }
  static void on_exit(exec::Task&);
  static void on_fork();
  static void on_end(exec::End&) { stop(); }
};

}  // namespace drts::host::watchdog
