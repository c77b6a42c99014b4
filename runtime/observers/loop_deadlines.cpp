#include "observers/loop_deadlines.h"

#include "host/export.h"
#include "observers/incidents.h"

namespace drts::host::loop_deadlines {
namespace {

using Step = Pace::LibrarySleep::Step;

// Enough to work out a time from a reading, and too few for a job's work.
constexpr Ticks kJustBefore{1000};

std::optional<VirtualTime> if_just_read(const Thread& thread,
                                        const std::optional<Pace::Reading>& reading) {
  return reading && thread.stats.ticks - reading->ticks <= kJustBefore
             ? std::optional(reading->time)
             : std::nullopt;
}

bool is_round(VirtualTime time) {
  return time.value % kNsPerUs == 0;
}

// A sleep until "now + 50 ms" is a delay, and no deadline. A periodic loop may read the clock just
// before its sleep too, but what it keeps constant is the gap between its wake-ups. If the jobs are
// all alike then both are constant, and the verdict from the loop's first sleeps stands.
bool is_delay(const Pace& pace, VirtualTime gap, VirtualTime delay) {
  if (delay.value <= 0) {
    return false;
  }
  return delay == pace.delay ? gap != pace.gap || pace.is_delay : is_round(delay) && !is_round(gap);
}

// In a loop that a semaphore or a timer drives, the work after a pause has the same deadline.
void carry_deadline(Thread& thread) {
  core::JobDeadlines& deadlines = thread.deadlines;
  if (deadlines.repeats_wait && !thread.is_periodic() && scheduler.now() <= deadlines.due) {
    deadlines.carried = deadlines.due;
  }
}

// With `goes_on`, the time is past and the task will not call a sleep at all.
void reach_release(Thread& thread, VirtualTime wake_up, std::optional<VirtualTime> read,
                   bool goes_on) {
  if (thread.is_periodic()) {
    return;
  }
  Pace& pace = exec::part_of<Pace>(thread);
  const std::optional<VirtualTime> last = std::exchange(pace.wake_up, wake_up);
  if (!last) {
    tracer.write(trace::Wait{.task = thread.id,
                             .what = trace::WaitKind::kFirstRelease,
                             .virtual_ns = scheduler.now().value,
                             .until_ns = wake_up.value});
  }
  // After a signal, a sleep is begun again with the same time.
  const bool is_new = last != wake_up;
  if (is_new) {
    const VirtualTime gap = wake_up - last.value_or(wake_up);
    const VirtualTime delay = wake_up - read.value_or(wake_up);
    pace.is_delay = is_delay(pace, gap, delay);
    pace.gap = gap;
    pace.delay = delay;
  }
  if (pace.is_delay) {
    carry_deadline(thread);
    return;
  }
  const bool has_deadline = pace.gap.value > 0 && infers_deadlines(thread);
  const VirtualTime deadline = has_deadline && is_new ? wake_up : VirtualTime::infinite();
  if (goes_on) {
    split_job(thread, deadline, wake_up);
  } else {
    end_job(thread, deadline);
  }
  if (has_deadline) {
    thread.deadlines.presumed = wake_up + pace.gap;
  }
}

// A late job never gets as far as the sleep, so this is where it ends.
void read_in_library_sleep(Thread& thread, VirtualTime time, VirtualTime epoch) {
  Pace::LibrarySleep& sleep = exec::part_of<Pace>(thread).library;
  sleep.step = Step::kSleeps;
  sleep.callers_reading = exec::part_of<Pace>(thread).reading;
  if (!sleep.is_standard_clock) {
    if (!sleep.own_epoch) {
      sleep.own_epoch = sleep.target - time;  // A guess, until it has slept once.
      return;
    }
    epoch = *sleep.own_epoch;
  }
  if (const VirtualTime wake_up = std::max(sleep.target - epoch, VirtualTime{0}); wake_up <= time) {
    sleep.step = sleep.is_standard_clock ? Step::kNone : Step::kSleeps;
    reach_release(thread, wake_up, if_just_read(thread, sleep.callers_reading), true);
  }
}

// A loop that sleeps for "next - now" has odd sleeps, and yet one round gap between its wake-ups.
bool is_computed_release(Pace& pace, VirtualTime wake_up, VirtualTime duration) {
  const VirtualTime gap = wake_up - std::exchange(pace.computed_wake_up, wake_up);
  return std::exchange(pace.computed_gap, gap) == gap && is_round(gap) && !is_round(duration);
}

}  // namespace

bool infers_deadlines(const Thread& thread) {
  return !thread.is_periodic() && thread.deadlines.given.value == 0;
}

void note_reading(Thread& thread, VirtualTime time, VirtualTime epoch) {
  if (exec::part_of<Pace>(thread).library.step == Step::kReads) [[unlikely]] {
    read_in_library_sleep(thread, time, epoch);
  } else {
    exec::part_of<Pace>(thread).library.step = Step::kNone;
  }
  exec::part_of<Pace>(thread).reading = {time, thread.stats.ticks};
}

void before_sleep_until(Thread& thread, VirtualTime wake_up) {
  reach_release(thread, wake_up,
                if_just_read(thread, std::exchange(exec::part_of<Pace>(thread).reading, {})),
                false);
}

void before_sleep_for(Thread& thread, VirtualTime duration) {
  Pace& pace = exec::part_of<Pace>(thread);
  Pace::LibrarySleep& sleep = pace.library;
  const std::optional<VirtualTime> read = if_just_read(thread, std::exchange(pace.reading, {}));
  const Step step = std::exchange(sleep.step, Step::kNone);
  if (read && step == Step::kSleeps) {
    if (!sleep.is_standard_clock) {
      sleep.own_epoch = sleep.target - (*read + duration);
    }
    reach_release(thread, *read + duration, if_just_read(thread, sleep.callers_reading), false);
  } else if (read && is_computed_release(pace, *read + duration, duration)) {
    pace.wake_up = *read + duration - pace.computed_gap;
    reach_release(thread, *read + duration, std::nullopt, false);
  } else {
    carry_deadline(thread);
  }
}

void take_expiry(Thread& thread, const Expiry& expiry) {
  const bool woke_it = thread.release == expiry.time;
  exec::part_of<Pace>(thread).was_woken_by_timer |= woke_it;
  // A loop around a sleep may look at a timer as seldom as it likes.
  const bool only_looks = !exec::part_of<Pace>(thread).was_woken_by_timer &&
                          thread.waits_for != nullptr &&
                          std::string_view(thread.waits_for) == "time";
  if (thread.is_periodic() || only_looks) {
    return;
  }
  core::JobDeadlines& deadlines = thread.deadlines;
  if (!deadlines.due.is_infinite() && thread.release < expiry.time) {
    split_job(thread, VirtualTime::infinite(), expiry.time);
  }
  // Expiries that pass during a late job are no further misses, nor are those before the loop.
  if (infers_deadlines(thread) && (expiry.repeats || woke_it)) {
    deadlines.due =
        std::min(deadlines.due, deadlines.was_late ? expiry.next : expiry.time + expiry.interval);
  }
}

}  // namespace drts::host::loop_deadlines

// It only leaves a note for the calls that follow, and so costs no ticks and is no poll.
DRTS_EXPORT void __drts_sleep_until(int64_t ns, int is_standard_clock) {
  if (drts::host::Thread* const thread = drts::host::running()) {
    drts::host::loop_deadlines::Pace::LibrarySleep& sleep =
        drts::exec::part_of<drts::host::loop_deadlines::Pace>(*thread).library;
    sleep.step = drts::host::loop_deadlines::Pace::LibrarySleep::Step::kReads;
    sleep.is_standard_clock = is_standard_clock != 0;
    sleep.target = {ns};
  }
}
