// Ends the run well when a sanitizer ends the program, and serves libFuzzer.
#pragma once

#include "drts/format/trace.h"

namespace drts::host {

// Has a sanitizer's fatal report complete the trace and the summary.
void finish_run_at_sanitizer_death();

// The runtime is about to exit without the exit handlers. libFuzzer is told of a deadlock or an
// unsupported call as a crash, so that it keeps the input.
void tell_tools_of_exit(trace::Ending ending);

}  // namespace drts::host
