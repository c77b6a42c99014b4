#pragma once

#include <pthread.h>

#include "platform/real_function.h"

namespace drts::platform {

// For the runtime's own calls to libc: a pending pthread_cancel must not unwind through it.
class NoCancellation {
 public:
  NoCancellation() { DRTS_REAL(pthread_setcancelstate)(PTHREAD_CANCEL_DISABLE, &before_); }
  NoCancellation(const NoCancellation&) = delete;
  NoCancellation& operator=(const NoCancellation&) = delete;
  ~NoCancellation() { DRTS_REAL(pthread_setcancelstate)(before_, nullptr); }

 private:
  int before_ = PTHREAD_CANCEL_ENABLE;
};

}  // namespace drts::platform
