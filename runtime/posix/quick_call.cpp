#include "posix/quick_call.h"

#include "background/tasks.h"

namespace drts::posix {

FreeCall::FreeCall(const void* object) : object_(object) {
  exec::running = nullptr;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  host::lock_runtime();
}

FreeCall::~FreeCall() {
  if (host::background::wake_one(object_) != nullptr) {
    host::background::note_sharing();
  }
  host::unlock_runtime();
  errno = errno_;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  exec::running = thread_;
}

}  // namespace drts::posix
