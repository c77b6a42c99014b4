#include "host/dispatch.h"

#include "host/background.h"
#include "host/deadlock.h"
#include "host/debugger.h"
#include "host/departing.h"
#include "host/ending.h"
#include "host/family.h"
#include "host/idle_time.h"
#include "host/idling.h"
#include "host/incidents.h"
#include "host/intervals.h"
#include "host/outside.h"
#include "host/release.h"
#include "host/runtime_lock.h"
#include "platform/cpu.h"
#include "platform/real_time.h"

namespace drts::host {
namespace {

// What the thread that passes the baton leaves for the one that takes it.
struct HandOff {
  Thread* from = nullptr;
  core::Switch change{};
  std::optional<VirtualTime> release;
  RealTime late_at_stop;
  bool for_mutex = false;
};
constinit HandOff hand_off;

// All tasks share one kernel priority, since drts and not Linux chooses among them.
constinit int wanted_kernel_priority = 0;
constinit bool kernel_priority_refused = false;

void raise_kernel_priority(Thread& thread) {
  if (thread.kernel_priority < wanted_kernel_priority && !kernel_priority_refused) {
    thread.kernel_priority = wanted_kernel_priority;
    kernel_priority_refused = !platform::set_kernel_priority(thread.handle, thread.kernel_priority);
  }
}

void hold(std::optional<VirtualTime> release) {
  if (release && !options.clock.is_virtual) {
    totals.has_held_a_release = true;
    tracer.make_room();
    hold_until(*release);
  } else if (release) {
    family::pace(*release);
  }
}

core::Decision decide(const Thread& thread) {
  spend_idle_time();
  const core::Decision decision = scheduler.decide(thread.site != nullptr ? thread.site->id() : 0);
  if (decision.next == nullptr) {
    end_in_deadlock();
  }
  return decision;
}

// The task that gains the CPU does its own waiting, so a release is one timer wake-up away from it.
void begin_slice(Thread& thread) {
  Thread& from = *hand_off.from;
  const bool from_has_exited = from.state == core::Task::State::kExited && !from.is_background();
  if (from_has_exited) {
    platform::await_thread_gone(from.kernel_id);
  }
  const bool too_late = is_past_the_end(hand_off.change.start);
  if (!too_late) {
    hold(hand_off.release);
  }

  if (tracer.active() || !options.clock.is_virtual) {
    const RealTime real_start = platform::real_now();
    tracer.write(trace::Switch{
        .task = from.id,
        .next = thread.id,
        .ticks = from.stats.ticks.value,
        .site = tracer.introduce(from.site),
        .stop_ns = hand_off.change.stop.value,
        .start_ns = hand_off.change.start.value,
        .release_ns = hand_off.release.value_or(VirtualTime{-1}).value,
        .real_start_ns = real_start.value,
        .reason = hand_off.change.reason,
        .for_mutex = hand_off.for_mutex,
    });
    check_overrun(from, thread, hand_off.late_at_stop,
                  real_start - real_time_of(hand_off.change.start));
    note_dispatch(hand_off.change, hand_off.release, real_start);
  }
  from.is_leaving = false;
  if (from_has_exited && from.detached) {
    threads.release(from);
  }
  if (too_late) {
    end_at_time_limit();
  }
  if (departing::is_on) [[unlikely]] {
    departing::check_time_limit();
  }
  if (times_intervals()) {
    continue_interval(thread);
  }
}

void pass_baton(Thread& next) {
  holds_runtime_lock = false;
  next.baton.pass();
}

// Ends the slice of `from`, if the scheduler says so. Returns whether the caller, which is `from`
// or stands in for it, has the CPU; if not, it has passed the baton.
bool hand_over(Thread& from, Thread& caller) {
  const bool for_mutex = from.mutex != nullptr;
  // The decision may wait for a background task or the outside, which makes nothing late.
  std::optional<RealTime> real_stop;
  if ((has_background || outside::is_listening) && from.state != core::Task::State::kReady)
      [[unlikely]] {
    end_interval(from);
    real_stop = platform::real_now();
  }
  const core::Decision decision = decide(from);
  if (decision.change || decision.release) {
    end_interval(from);
  }
  if (!decision.change) {
    hold(decision.release);
    return true;
  }

  if (departing::is_on) [[unlikely]] {
    departing::note_switch(from, decision);
  }
  debugger::note_switch(from, *decision.change);
  hand_off = {&from, *decision.change, decision.release, {}, for_mutex};
  if (!options.clock.is_virtual) {
    hand_off.late_at_stop =
        (real_stop ? *real_stop : platform::real_now()) - real_time_of(decision.change->stop);
  }
  totals.preemptions += trace::is_preemption(decision.change->reason) ? 1 : 0;
  for (const core::Task* late = decision.delayed; late != nullptr; late = late->next_delayed) {
    note_blocking(thread_of(*late), late->delay);
  }
  if (decision.starved != nullptr) {
    note_starvation(thread_of(*decision.starved));
  }

  Thread& next = thread_of(*decision.next);
  if (&next == &caller) {
    begin_slice(caller);
    return true;
  }
  raise_kernel_priority(next);
  pass_baton(next);
  return false;
}

// A thread that leaves the schedule cannot stay to wait for background tasks, as it may be one or
// be joined by one. So it has a parked thread do that.
void hand_over_by_proxy(Thread& from) {
  end_interval(from);
  Thread* proxy = nullptr;
  threads.for_each([&](Thread& thread) {
    proxy = proxy == nullptr && thread.state != core::Task::State::kExited ? &thread : proxy;
  });
  if (proxy != nullptr) {
    proxy->stands_in_for = &from;
    pass_baton(*proxy);
    return;
  }
  background::check_deadlock();
  unlock_runtime();
  begin_endless_idle_time();
}

}  // namespace

void dispatch(Thread& thread) {
  trace_ended_job(thread);
  const bool has_exited = thread.state == core::Task::State::kExited;
  thread.is_leaving = has_exited;
  if (has_exited && has_background && scheduler.idle_end()) {
    hand_over_by_proxy(thread);
  } else if (!hand_over(thread, thread) && !has_exited) {
    await_dispatch(thread);
  }
}

void await_dispatch(Thread& thread) {
  for (;;) {
    thread.baton.await();
    holds_runtime_lock = has_background;
    Thread* const from = std::exchange(thread.stands_in_for, nullptr);
    if (from == nullptr) {
      begin_slice(thread);
      return;
    }
    if (hand_over(*from, thread)) {
      return;
    }
  }
}

void want_kernel_priority(int priority) {
  if (!options.clock.is_virtual && options.kernel_priority.on &&
      priority > wanted_kernel_priority && !self->is_background()) {
    wanted_kernel_priority = std::max(priority, platform::kernel_priority());
    raise_kernel_priority(*self);
  }
}

}  // namespace drts::host
