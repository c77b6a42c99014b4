#include "platform/futex.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "platform/real_time.h"
#include "platform/system_call.h"

namespace drts::platform {

void futex_wait(FutexWord& word, uint32_t value, RealTime longest) {
  const KernelTimespec time(std::max(longest, RealTime{0}));
  system_call(SYS_futex, &word, FUTEX_WAIT_PRIVATE, value, longest.is_infinite() ? nullptr : &time);
}

void futex_wake(FutexWord& word) {
  system_call(SYS_futex, &word, FUTEX_WAKE_PRIVATE, INT_MAX);
}

bool Lock::lock(RealTime longest) {
  uint32_t free = kFree;
  if (state_.compare_exchange_strong(free, kHeld, std::memory_order_acquire)) {
    return true;
  }
  const RealTime limit = longest + monotonic_now();
  while (state_.exchange(kWanted, std::memory_order_acquire) != kFree) {
    const RealTime left = limit - monotonic_now();
    if (left.value <= 0) {
      return false;
    }
    futex_wait(state_, kWanted, left);
  }
  return true;
}

void Lock::unlock() {
  if (state_.exchange(kFree, std::memory_order_release) == kWanted) {
    futex_wake(state_);
  }
}

}  // namespace drts::platform
