// Calls on a mutex or a condition variable that has been destroyed, or whose memory now holds
// something else. glibc would write to that memory, which drts need not, so a search reports the
// call itself.
#pragma once

#include "host/input_mode.h"
#include "observers/search/steering.h"
#include "posix/call.h"

namespace drts::posix {

inline bool checks_locks(const Call& call) {
  return host::steering::is_on && call.is_scheduled() && !host::follows_older_rules;
}

[[noreturn]] void end_in_misuse(const Call& call, const char* kind, bool is_destroyed);

}  // namespace drts::posix
