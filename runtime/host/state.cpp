#include "host/state.h"

// A thread starts with no budget, so one that drts did not start shows itself at its first poll.
__thread int64_t __drts_budget = 0;
__thread const drts::abi::Site* __drts_call_site = nullptr;

namespace drts::host {

constinit Options options;
constinit Model model;
constinit core::Scheduler scheduler;
constinit ThreadTable threads;
constinit Totals totals;
constinit record::OutputFile trace_file;
constinit record::OutputFile summary_file;
constinit record::OutputFile recording_file;
constinit record::TraceWriter tracer;
constinit record::TraceWriter recorder;
constinit VirtualTime calendar_epoch;
constinit pid_t process_id = 0;
constinit thread_local Thread* self = nullptr;
constinit thread_local Thread* running = nullptr;
constinit thread_local Thread* in_background = nullptr;

}  // namespace drts::host
