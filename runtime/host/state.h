// The runtime's global state. It is valid before any constructor has run, and only the thread that
// holds the baton changes it; but see runtime_lock.h.
#pragma once

#include "core/scheduler.h"
#include "drts/format/model.h"
#include "drts/format/options.h"
#include "host/thread.h"
#include "record/output_file.h"
#include "record/trace_writer.h"

// The variables of the ABI in drts/abi/abi.h.
extern "C" {
extern __attribute__((visibility("default"))) __thread int64_t __drts_budget;
extern __attribute__((visibility("default"))) __thread const drts::abi::Site* __drts_call_site;
}

namespace drts::host {

struct Totals {
  uint64_t preemptions = 0;
  uint64_t overruns = 0;
  uint64_t deadline_misses = 0;
  uint64_t real_deadline_misses = 0;
  RealTime worst_overrun;
  VirtualTime blocking;
  RealTime spinning;
  bool has_held_a_release = false;
};

extern constinit Options options;
extern constinit Model model;
extern constinit core::Scheduler scheduler;
extern constinit ThreadTable threads;
extern constinit Totals totals;
extern constinit record::OutputFile trace_file;
extern constinit record::OutputFile summary_file;
extern constinit record::OutputFile recording_file;
extern constinit record::TraceWriter tracer;
extern constinit record::TraceWriter recorder;

// What CLOCK_REALTIME shows at the start.
extern constinit VirtualTime calendar_epoch;

// The process that the scheduler runs; 0 before it starts. The child of a vfork is not it.
extern constinit pid_t process_id;

// The calling thread's record. Null if drts did not start the thread.
extern constinit thread_local Thread* self;

// The same, but only while the thread holds the baton and executes the program's code.
extern constinit thread_local Thread* running;

// The same for a background task, which holds no baton.
extern constinit thread_local Thread* in_background;

// Makes the task see its news, even if it waits.
inline void rouse(Thread& thread) {
  thread.has_news = true;
  if (thread.state == core::Task::State::kBlocked || thread.state == core::Task::State::kSleeping) {
    thread.roused = true;
    scheduler.wake_early(thread);
  }
}

// Whether the `until` option ends the run before this time.
inline bool is_past_the_end(VirtualTime time) {
  return time.value > options.until.ns.value_or(INT64_MAX);
}

// On the real clock, the instant that a virtual one stands for.
constexpr RealTime real_time_of(VirtualTime time) {
  return {time.value};
}

}  // namespace drts::host
