#include "observers/loop_deadlines.h"

#include "drts/abi/prices.h"
#include "host/export.h"
#include "observers/incidents.h"

namespace drts::host::loop_deadlines {
namespace {

using Step = Pace::LibrarySleep::Step;

Pace& pace_of(const Thread& thread) {
  return exec::part_of<Pace>(thread);
}

// Gaps that differ only by rounding, as at 300 Hz, count as the same.
void vote_for_period(Pace& pace, VirtualTime gap) {
  if (pace.lead == 0) {
    pace.usual_gap = gap;
  }
  const bool agrees = std::max(gap - pace.usual_gap, pace.usual_gap - gap).value <= kNsPerUs;
  pace.lead = agrees ? pace.lead + 1 : pace.lead - 1;
}

// Enough to work out a time from a reading, and too few for a job's work.
// With prices, that includes what the sleep itself costs.
Ticks just_before() {
  return {is_priced ? 20 * kNsPerUs * abi::kPricedTicksPerNs : 1000};
}

std::optional<VirtualTime> if_just_read(const Thread& thread,
                                        const std::optional<Pace::Reading>& reading) {
  return reading && thread.stats.ticks - reading->ticks <= just_before()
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

// Whether a loop has kept its period, though it may have skipped some releases.
bool is_in_step(VirtualTime gap, VirtualTime period) {
  return gap.value > 0 && period.value > 0 && gap.value % period.value == 0;
}

// The deadline of the job that ends as its loop waits for `wake_up`. A loop that is out of step may
// have begun afresh after a rest, so its last wake-up need not be this job's release.
VirtualTime deadline_before(const Thread& thread, VirtualTime wake_up, VirtualTime gap,
                            bool in_step) {
  const VirtualTime deadline = deadline_of(thread, wake_up - gap, gap);
  return in_step ? deadline : std::max(deadline, wake_up);
}

// With `goes_on`, the time is past and the task will not call a sleep at all.
void reach_release(Thread& thread, VirtualTime wake_up, std::optional<VirtualTime> read,
                   bool goes_on) {
  if (thread.is_periodic()) {
    return;
  }
  Pace& pace = pace_of(thread);
  const std::optional<VirtualTime> last = std::exchange(pace.wake_up, wake_up);
  if (!last) {
    tracer.write(trace::Wait{.task = thread.id,
                             .what = trace::WaitKind::kFirstRelease,
                             .virtual_ns = scheduler.now().value,
                             .until_ns = wake_up.value});
  }
  // After a signal, a sleep is begun again with the same time.
  const bool is_new = last != wake_up;
  const VirtualTime gap = wake_up - last.value_or(wake_up);
  const bool in_step = is_in_step(gap, pace.gap);
  if (is_new) {
    const VirtualTime delay = wake_up - read.value_or(wake_up);
    pace.is_delay = is_delay(pace, gap, delay);
    pace.gap = gap;
    pace.delay = delay;
  }
  if (pace.is_delay) {
    carry_deadline(thread);
    return;
  }
  const bool has_deadline = pace.gap.value > 0;
  if (has_deadline && is_new) {
    vote_for_period(pace, gap);
  }
  const VirtualTime deadline = has_deadline && is_new
                                   ? deadline_before(thread, wake_up, gap, in_step)
                                   : VirtualTime::infinite();
  if (goes_on) {
    split_job(thread, deadline, wake_up);
  } else {
    end_job(thread, deadline);
  }
  if (has_deadline) {
    thread.deadlines.presumed = deadline_of(thread, wake_up, pace.gap);
  }
}

// A late job never gets as far as the sleep, so this is where it ends.
void read_in_library_sleep(Thread& thread, VirtualTime time, VirtualTime epoch) {
  Pace::LibrarySleep& sleep = pace_of(thread).library;
  sleep.step = Step::kSleeps;
  sleep.callers_reading = pace_of(thread).reading;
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

VirtualTime period_of(const Thread& thread) {
  const Pace& pace = pace_of(thread);
  return pace.lead >= 2 ? pace.usual_gap : VirtualTime{};
}

VirtualTime deadline_of(const Thread& thread, VirtualTime release, VirtualTime period) {
  return release + (thread.deadlines.given.value != 0 ? thread.deadlines.given : period);
}

void note_reading(Thread& thread, VirtualTime time, VirtualTime epoch) {
  if (pace_of(thread).library.step == Step::kReads) [[unlikely]] {
    read_in_library_sleep(thread, time, epoch);
  } else {
    pace_of(thread).library.step = Step::kNone;
  }
  pace_of(thread).reading = {time, thread.stats.ticks};
}

void before_sleep_until(Thread& thread, VirtualTime wake_up) {
  reach_release(thread, wake_up, if_just_read(thread, std::exchange(pace_of(thread).reading, {})),
                false);
}

void before_sleep_for(Thread& thread, VirtualTime duration) {
  Pace& pace = pace_of(thread);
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

// Most time-outs only guard against an event that never comes, and a queue of timers waits for
// whichever is next. So it takes two equal gaps between time-outs that passed to show a loop.
void before_wait_until(Thread& thread, VirtualTime time_out) {
  Pace& pace = pace_of(thread);
  Pace::TimedWait& last = pace.timed_wait;
  const VirtualTime delay = time_out - if_just_read(thread, pace.reading).value_or(time_out);
  const VirtualTime gap = time_out - last.until.value_or(time_out);
  const bool is_delay =
      delay.value > 0 && (is_round(delay) || (delay == last.delay && !is_round(gap)));
  if (thread.is_periodic() || (is_delay && last.until)) {
    return;
  }
  // A task that is woken early waits again with the same time.
  VirtualTime deadline = VirtualTime::infinite();
  if (last.until != time_out) {
    const bool has_passed = last.until && *last.until <= scheduler.now();
    const bool keeps_time =
        has_passed && is_in_step(gap, last.gap) && (last.keeps_time || gap == last.gap);
    last = {time_out, keeps_time ? last.gap : has_passed ? gap : VirtualTime{}, delay, keeps_time};
    deadline = deadline_before(thread, time_out, gap, true);
    if (keeps_time) {
      vote_for_period(pace, last.gap);
    }
  }
  if (!last.keeps_time) {
    return;
  }
  if (time_out > scheduler.now()) {
    end_job(thread, deadline);
  } else if (!deadline.is_infinite()) {
    split_job(thread, deadline, time_out);
  }
  thread.deadlines.presumed = deadline_of(thread, time_out, last.gap);
}

void take_expiry(Thread& thread, const Expiry& expiry) {
  const bool woke_it = thread.release == expiry.time;
  pace_of(thread).was_woken_by_timer |= woke_it;
  // A loop around a sleep may look at a timer as seldom as it likes.
  const bool only_looks = !pace_of(thread).was_woken_by_timer && thread.waits_for != nullptr &&
                          std::string_view(thread.waits_for) == "time";
  if (thread.is_periodic() || only_looks) {
    return;
  }
  core::JobDeadlines& deadlines = thread.deadlines;
  if (!deadlines.due.is_infinite() && thread.release < expiry.time) {
    split_job(thread, VirtualTime::infinite(), expiry.time);
  }
  // Expiries that pass during a late job are no further misses, nor are those before the loop.
  if (expiry.repeats || woke_it) {
    vote_for_period(pace_of(thread), expiry.interval);
    const VirtualTime release = deadlines.was_late ? expiry.next - expiry.interval : expiry.time;
    deadlines.due = std::min(deadlines.due, deadline_of(thread, release, expiry.interval));
  }
}

void begin_callback(Thread& thread, VirtualTime expiry, VirtualTime interval) {
  thread.deadlines.presumed = deadline_of(thread, expiry, interval);
}

// By now the callback may have taken a name that the model knows, or ended a job by a wait.
void end_callback(Thread& thread, VirtualTime expiry, VirtualTime interval) {
  thread.deadlines.presumed = VirtualTime::infinite();
  if (!thread.is_periodic() && thread.stats.deadline_misses == 0) {
    thread.deadlines.due = deadline_of(thread, expiry, interval);
  }
}

// It only leaves a note for the calls that follow, and so costs no ticks and is no poll.
DRTS_EXPORT void __drts_sleep_until(int64_t ns, int is_standard_clock) {
  if (const Thread* const thread = running()) {
    Pace::LibrarySleep& sleep = pace_of(*thread).library;
    sleep.step = Step::kReads;
    sleep.is_standard_clock = is_standard_clock != 0;
    sleep.target = {ns};
  }
}

}  // namespace drts::host::loop_deadlines
