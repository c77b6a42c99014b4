// Ends the run well when a sanitizer ends the program, and serves libFuzzer.
#pragma once

namespace drts::host {

// Has a sanitizer's fatal report complete the trace and the summary.
void finish_run_at_sanitizer_death();

}  // namespace drts::host
