// Background tasks: threads that have left the schedule, and run in real time beside it.
//
// To the scheduler such a task has exited. It still uses the modelled locks and other objects,
// under the runtime's lock, but waits for them here. Nothing that it does reaches the scheduler
// unless it shares an object with a deterministic task, and that marks the run as not repeatable.
//
// Each function needs the runtime's lock, unless it says otherwise.
#pragma once

#include "background/state.h"
#include "exec/feature.h"
#include "host/runtime_lock.h"
#include "host/state.h"

namespace drts::host::background {

// Counts in a task that has left the scheduler, or a thread that a background task has started.
void add(Thread& thread);
void remove(Thread& thread);

// Those that have not ended, and the CPU time of all so far.
uint32_t count();
RealTime cpu_time();

// Their clock, which starts from virtual time and runs in real time. Needs no lock.
VirtualTime now();

// Returns false at the time-out. With `looks_again`, it also returns now and then for no reason.
bool wait(Thread& thread, const void* object, VirtualTime time_out, bool looks_again);

// Wakes one that waits for `object`, and returns it; null if there is none.
Thread* wake_one(const void* object);

// Ends its wait, if it is in one.
void end_wait_of(Thread& thread);

// Marks the run as not repeatable, since a background task has a say in the schedule.
void entangle(const char* cause, const abi::Site* site);
// The same for a lock or another object that both kinds of task use.
void note_sharing();

// Notices an object that both kinds of task use, even if neither ever waits for the other.
void note_use(const void* object);
void forget(const void* object);

// Comes before a background task wakes a deterministic one.
void note_waking();

// Comes before each decision, and after each wait in idle time.
void prepare_decision();

// While no task is ready: how long to wait for what background tasks may do. They ring the
// doorbell.
RealTime begin_wait(VirtualTime idle_end, bool expects_arrivals);
void end_wait();

// Ends the run if only background tasks are left, and all wait for ever.
void check_deadlock();

// Makes the running task, which is to join `thread`, wait until that cannot change the schedule.
// The caller then reschedules. Returns false if there is no need.
bool begin_join(Thread& joiner);
void end_join(Thread& joiner);
void note_joined();

struct Feature : exec::Extra {
  // A background task may wake a task that should preempt this one, which must poll to see it.
  static Ticks next_stop(const exec::Task&) {
    return has_background ? Ticks{128 * scheduler.poll_bound().value} : Ticks::infinite();
  }
  static bool take_over_dispatch(exec::Task& task);
  static void on_fork();
  static void on_end(exec::End& end);
};

}  // namespace drts::host::background
