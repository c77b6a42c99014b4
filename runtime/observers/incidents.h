// Counts, traces and reports what goes wrong with timing. None of it changes the schedule.
#pragma once

#include "exec/feature.h"
#include "host/state.h"

namespace drts::host {

struct Totals {
  uint64_t overruns = 0;
  uint64_t deadline_misses = 0;
  uint64_t real_deadline_misses = 0;
  RealTime worst_overrun;
  VirtualTime blocking;
};
inline constinit Totals totals;

struct TaskIncidents {
  uint64_t real_deadline_misses = 0;
};

// Ends the running task's job, which should have ended by `deadline`.
void end_job(Thread& thread, VirtualTime deadline);
// As System::split_job.
void split_job(Thread& thread, VirtualTime deadline, VirtualTime release);

// Judges and traces the job that the running task has ended by a wait, if there is one.
void trace_ended_job(Thread& thread);

// Reports the tasks that a decision has found late or starved.
void note_delays(const core::Decision& decision);

// Takes how far real time was past virtual time at the end of one slice and the start of the next.
void check_overrun(const Thread& from, const Thread& to, RealTime at_stop, RealTime at_start);

struct Incidents : exec::Feature {
  static inline constinit RealTime late_at_stop;

  // With several CPUs, real time is checked only where one changes its task, and not at each step.
  static bool can_overrun() {
    return !options.clock.is_virtual &&
           (!scheduler.has_several_cpus() || !scheduler.moves().empty());
  }

  static void on_dispatch(exec::Task& task) { trace_ended_job(thread_of(task)); }
  static void on_switch(exec::Task&, const core::Decision& decision) {
    if (decision.delayed != nullptr || decision.starved != nullptr) [[unlikely]] {
      note_delays(decision);
    }
  }
  static void on_arrival(const exec::Handoff& handoff) {
    if (can_overrun()) {
      late_at_stop = (handoff.real_stop ? *handoff.real_stop : handoff.real_now()) -
                     real_time_of(handoff.change().stop);
    }
  }
  static void on_slice_start(exec::Task& task, const exec::Handoff& handoff) {
    if (can_overrun()) {
      check_overrun(thread_of(*handoff.from), thread_of(task), late_at_stop,
                    handoff.real_now() - real_time_of(handoff.change().start));
    }
  }
  static void on_fork() { totals = {}; }
  static void on_end(exec::End& end);
};

}  // namespace drts::host
