#include "posix/sync/misuse.h"

#include "host/describe.h"
#include "host/ending.h"
#include "output/message.h"

namespace drts::posix {

void end_in_misuse(const Call& call, const char* kind, bool is_destroyed) {
  output::flush_program_output();
  output::error("%s calls %s%s, on a %s %s", call.thread().name.c_str(), call.name(),
                host::at_site(call.thread().site).c_str(), kind,
                is_destroyed ? "that has been destroyed" : "whose memory holds something else");
  host::end_process(trace::Ending::kStopped, kExitLockIsGone);
}

}  // namespace drts::posix
