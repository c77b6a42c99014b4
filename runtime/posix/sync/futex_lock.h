// Futexes with priority inheritance. The word holds its owner's thread id, and a task enters the
// runtime only when it is contended. Each function returns an error number.
#pragma once

#include "platform/futex.h"
#include "posix/time/clocks.h"

namespace drts::posix {

// With no time-out, it only tries.
int lock_futex(const Call& call, platform::FutexWord& word, std::optional<VirtualTime> time_out);
int unlock_futex(const Call& call, platform::FutexWord& word);

// For a thread that ends: hands each of its futexes to the first waiter.
void abandon_futex_locks(const Call& call);

}  // namespace drts::posix
