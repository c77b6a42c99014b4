// The state that all features share. It is valid before any constructor has run, and only the task
// that has the CPU changes it; but see runtime_lock.h.
#pragma once

#include "drts/format/model.h"
#include "drts/format/options.h"
#include "exec/runtime.h"
#include "host/thread.h"
#include "output/output_file.h"
#include "output/trace_writer.h"

// See drts/abi/hooks.h.
extern "C" __attribute__((visibility("default"))) __thread const drts::abi::Site* __drts_last_call;

namespace drts::host {

extern constinit Options options;
extern constinit Model model;
inline constexpr core::System& scheduler = exec::runtime.system;  // NOLINT(*-naming)
extern constinit ThreadTable threads;
extern constinit output::OutputFile trace_file;
extern constinit output::OutputFile summary_file;
extern constinit output::OutputFile recording_file;
extern constinit output::TraceWriter tracer;
extern constinit output::TraceWriter recorder;

// What CLOCK_REALTIME shows at the start.
extern constinit VirtualTime calendar_epoch;

// The process that the scheduler runs; 0 before it starts. The child of a vfork is not it.
extern constinit pid_t process_id;

// The id that the program is shown in place of that, or 0.
extern constinit pid_t feigned_process_id;
pid_t shown_process_id();

// The process id that an isolated run is shown. A task's thread id is this plus its number. Linux
// has no id so high.
inline constexpr pid_t kIsolatedProcessId = 4'200'000;

// The calling thread's record. Null if drts did not start the thread.
extern constinit thread_local Thread* self;

// Set while the calling task is in a library call that runs aside. Returns when it has the CPU.
inline constinit thread_local void (*come_back)() = nullptr;
// Set once it has come back, if that call is to go on aside after the modelled call in hand.
inline constinit thread_local void (*go_aside_again)() = nullptr;

// The calling thread's record, but only while it has the CPU and executes the program's code.
inline Thread* running_now() {
  return static_cast<Thread*>(exec::running);
}

// The same for a way in from the program, where a task that is aside first waits for the CPU.
inline Thread* running() {
  if (exec::running == nullptr && come_back != nullptr) [[unlikely]] {
    come_back();
  }
  return running_now();
}

// The calling thread's record, if it is a background task in the program's code.
extern constinit thread_local Thread* in_background;

// The site of the call in hand, or else of the program's last call into the library that makes it.
inline const abi::Site* nearest_call_site() {
  return __drts_call_site != nullptr ? __drts_call_site : __drts_last_call;
}

// Whether the program was built with prices, whose ticks are much finer.
inline constinit bool is_priced = false;

// Whether the `until` option ends the run before this time.
inline bool is_past_the_end(VirtualTime time) {
  return time.value > options.until.ns.value_or(INT64_MAX);
}

// On the real clock, the instant that a virtual one stands for.
constexpr RealTime real_time_of(VirtualTime time) {
  return {time.value};
}

}  // namespace drts::host
