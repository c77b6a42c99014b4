// Steers a run that follows a schedule file, or that `drts explore` has asked for: takes each
// departure at its point, and ends a run that passes its limits.
#pragma once

#include "exec/feature.h"
#include "host/state.h"
#include "observers/search/fork_server.h"

namespace drts::host::steering {

extern constinit bool is_on;

// Reads the file of the `schedule` option, if there is one.
void read_schedule();

// Under `drts explore`, becomes its fork server, and returns in each run.
void serve_if_asked(char** environment);

// Makes this the run that the search has asked for.
void follow(const ServedRun& run);

// Only if the search has asked for a snapshot: when it is to be taken. 0 is at the first thread.
std::optional<VirtualTime> time_of_snapshot();

// The rest are only for when it `is_on`.
void note_build(const abi::Module& module);
void note_deadline_miss(const Thread& thread, VirtualTime deadline);

void admit(Thread& thread);
// The exit is one more place for a departure, and no poll: nothing else happens there.
void before_exit(Thread& thread);
// Comes first when a task enters the runtime.
void end_torn_read(const Thread& thread, const exec::Entry& entry);
Ticks ticks_to_departure(const Thread& thread);
// For a task whose slice is not spent: before a call acts, and when it returns. Each returns
// when the task has the CPU.
void enter(Thread& thread, const exec::Entry& entry);
void leave(Thread& thread);
void note_switch(Thread& from, const core::Decision& decision);
void check_time_limit();
void end_last_slice();
void finish(trace::Ending ending);

struct Feature : exec::Extra {
  static void on_add(exec::Task& task) {
    if (is_on) {
      admit(thread_of(task));
    }
  }
  static void on_charge(exec::Task& task, const exec::Entry& entry) {
    if (is_on) [[unlikely]] {
      end_torn_read(thread_of(task), entry);
    }
  }
  static void on_poll(exec::Task& task, const exec::Entry& entry) {
    if (is_on) [[unlikely]] {
      enter(thread_of(task), entry);
    }
  }
  static void on_return(exec::Task& task) {
    if (is_on) [[unlikely]] {
      leave(thread_of(task));
    }
  }
  static Ticks next_stop(const exec::Task& task) {
    return is_on ? ticks_to_departure(thread_of(task)) : Ticks::infinite();
  }
  static void on_switch(exec::Task& from, const core::Decision& decision) {
    if (is_on) [[unlikely]] {
      note_switch(thread_of(from), decision);
    }
  }
  static void on_slice_start(exec::Task&, const exec::Handoff&) {
    if (is_on) [[unlikely]] {
      check_time_limit();
    }
  }
  // The child of the program's own fork runs by the default schedule.
  static void on_fork() { is_on = false; }
  static void on_end(exec::End& end) {
    if (is_on && end.stage == exec::End::Stage::kLastSlice && end.has_cpu) {
      end_last_slice();
    }
    if (is_on && end.stage == exec::End::Stage::kRecord && end.has_cpu) {
      finish(end.ending);
    }
  }
};

}  // namespace drts::host::steering
