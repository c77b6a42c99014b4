#include "host/quick_call.h"

#include "host/background.h"

namespace drts::host {

FreeCall::FreeCall(const void* object) : object_(object) {
  running = nullptr;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  lock_runtime();
}

FreeCall::~FreeCall() {
  if (background::wake_one(object_) != nullptr) {
    background::note_sharing();
  }
  unlock_runtime();
  errno = errno_;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  running = thread_;
}

}  // namespace drts::host
