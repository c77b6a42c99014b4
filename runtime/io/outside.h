// How the outside world reaches the schedule.
//
// It does so only at a *look*. Looks come at points that the schedule fixes: in idle time, at the
// first poll after so much virtual time, and in some calls. One that finds nothing changes nothing.
// What one finds is an *arrival*, which a recording keeps under the look's number. So a replay
// finds it at the same tick, on any target.
#pragma once

#include <atomic>
#include "exec/feature.h"
#include "host/state.h"
#include "io/wait_set.h"

namespace drts::host::outside {

// Whether an arrival could matter now, and when to look next if so.
inline constinit bool is_listening = false;
inline constinit VirtualTime next_look;

// Whether one is to be expected. If not, the program only has handlers for signals that usually
// come from within, such as SIGALRM. The looks for those have no number of their own, and are told
// apart by their times.
inline constinit bool expects_arrivals = false;

// Comes after a change to what tasks wait for, or to the signal actions.
void update_listening();

// For the running task. It also takes any of `blocked` that the kernel holds.
void look(SignalSet blocked = {});
void look_if_due();

// The same when the task has just changed an object. What it has sent to the process's own sockets
// has arrived by then, so what this finds in those is no input.
void look_after_change();

// Comes at the end of a call. A peer may have sent a signal before it let the call return, and
// counts on that order. A recorded run has no look here, so there the signal waits for the next.
void take_in_signals();

// Begins a look that lasts while no task is ready and no alarm rings.
void begin_idle_look(VirtualTime from);

// Goes on with it, up to `idle_end` or for at least `least`. Returns whether to come back:
// something has arrived, or there is time left.
bool continue_idle_look(VirtualTime idle_end, RealTime least);

// Whether the running task may wait for a pipe or a child without virtual time passing: nothing
// else could happen meanwhile, so the schedule need not depend on how long that takes.
bool can_wait_unseen();

// Waits for the set in no virtual time. Returns false if a signal has come, or that took too long.
bool wait_unseen(const WaitSet& wait_set, RealTime longest = RealTime::infinite());

// A thread that is no task has posted a semaphore. Any thread or signal handler may call it.
void note_post();

inline constinit std::atomic<bool> posted = false;
// Wakes the tasks that this may concern.
void deliver_posts();

struct Feature : exec::Extra {
  static Ticks next_stop(const exec::Task&) {
    return is_listening ? scheduler.ticks_until(next_look) : Ticks::infinite();
  }
  static void on_poll(exec::Task&, const exec::Entry&) {
    if (is_listening) {
      look_if_due();
    }
  }
  static void on_call_end(exec::Task&) {
    if (is_listening) {
      take_in_signals();
    }
  }
  static void on_fork();
};

}  // namespace drts::host::outside
