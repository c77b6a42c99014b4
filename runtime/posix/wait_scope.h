// What may end a wait from outside the schedule.
#pragma once

#include <pthread.h>

#include "host/state.h"

namespace drts::posix {

// While it lives, says what a signal handler can do to the calling thread's wait.
class WaitScope {
 public:
  explicit WaitScope(host::Thread::Wait wait) {
    if (host::self != nullptr) {
      before_ = host::self->wait.exchange(wait, std::memory_order_relaxed);
    }
  }
  WaitScope(const WaitScope&) = delete;
  WaitScope& operator=(const WaitScope&) = delete;
  ~WaitScope() {
    if (host::self != nullptr) {
      host::self->wait.store(before_, std::memory_order_relaxed);
    }
  }

 private:
  host::Thread::Wait before_ = host::Thread::Wait::kOther;
};

// Acts on a pending pthread_cancel when a sleep is over. Declare it before the Call, so that the
// thread unwinds as a running task.
struct CancellationPoint {
  ~CancellationPoint() {
    if (host::running != nullptr || host::in_background != nullptr) {
      pthread_testcancel();
    }
  }
};

}  // namespace drts::posix
