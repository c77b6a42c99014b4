#include "host/state.h"

#include <unistd.h>

#include "platform/real_function.h"

__thread const drts::abi::Site* __drts_last_call = nullptr;

namespace drts::host {

constinit Options options;
constinit Model model;
constinit ThreadTable threads;
constinit output::OutputFile trace_file;
constinit output::OutputFile summary_file;
constinit output::OutputFile recording_file;
constinit output::TraceWriter tracer;
constinit output::TraceWriter recorder;
constinit VirtualTime calendar_epoch;
constinit pid_t process_id = 0;
constinit pid_t feigned_process_id = 0;
constinit thread_local Thread* self = nullptr;
constinit thread_local Thread* in_background = nullptr;

pid_t shown_process_id() {
  return feigned_process_id != 0 ? feigned_process_id : DRTS_REAL(getpid)();
}

}  // namespace drts::host
