// Cancellation.
#include <pthread.h>

#include "background/tasks.h"
#include "platform/real_function.h"
#include "posix/call.h"
#include "signals/cancellation.h"

namespace drts::posix {
namespace {

host::Thread* calling_task() {
  return host::running() != nullptr ? host::running() : host::in_background;
}

}  // namespace

DRTS_INTERCEPTOR int pthread_cancel(pthread_t handle) {
  {
    const Call call(__func__);
    host::Thread* const thread = call.is_task() ? host::threads.find(handle) : nullptr;
    if (thread != nullptr) {
      if (call.is_background() && !thread->is_background()) {
        host::background::note_waking();
      }
      host::cancellation::request(*thread);
      return 0;
    }
  }
  return DRTS_REAL(pthread_cancel)(handle);
}

DRTS_INTERCEPTOR int pthread_setcancelstate(int state, int* old) {
  const int error = DRTS_REAL(pthread_setcancelstate)(state, old);
  if (host::Thread* const thread = calling_task(); thread != nullptr && error == 0) {
    host::cancellation::state_of(*thread).disabled = state == PTHREAD_CANCEL_DISABLE;
    host::cancellation::act_if_due(*thread);
  }
  return error;
}

DRTS_INTERCEPTOR int pthread_setcanceltype(int type, int* old) {
  host::Thread* const thread = calling_task();
  if (thread == nullptr) {
    return DRTS_REAL(pthread_setcanceltype)(type, old);
  }
  if (type != PTHREAD_CANCEL_DEFERRED && type != PTHREAD_CANCEL_ASYNCHRONOUS) {
    return EINVAL;
  }
  const bool before = std::exchange(host::cancellation::state_of(*thread).asynchronous,
                                    type == PTHREAD_CANCEL_ASYNCHRONOUS);
  if (old != nullptr) {
    *old = before ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED;
  }
  host::cancellation::act_if_due(*thread);
  return 0;
}

}  // namespace drts::posix
