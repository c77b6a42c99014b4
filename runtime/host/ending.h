// The end of a run, however it comes.
#pragma once

#include "drts/format/trace.h"
#include "exec/feature.h"

namespace drts::host {

// Completes the trace and writes the summary, the first time that it is called. A signal handler
// may call it. `killed`: a signal came at a time that drts did not choose.
void finish_run(trace::Ending ending, int status, bool killed = false);

// Finishes the run and exits at once.
[[noreturn]] void end_process(trace::Ending ending, int status);

// Ends the run because drts cannot schedule `call` in that circumstance.
[[noreturn]] void end_unsupported(const char* call, const char* circumstance);

inline constinit bool has_reached_main = false;

// Stops the program for a bad option, file or object. Before main, it removes the files that the
// run has created. Later, as when a library is loaded, it completes them.
[[noreturn]] __attribute__((format(printf, 1, 2))) void refuse(const char* format, ...);

// What a trace and a recording end with.
trace::End describe_end(const exec::End& end);

// For a fuzzer, which keeps an input only if it crashes.
inline constinit bool aborts_on_failure = false;

struct Failures : exec::Feature {
  static void on_failure(trace::Ending ending, int status) { end_process(ending, status); }
};

// Whether no task runs but the caller. That still holds for a task that has exited while libc
// cleans up after it, since the next task waits for that.
bool caller_has_cpu();

}  // namespace drts::host
