// pthread_once and the guards of C++'s local statics. A task may be preempted in an initializer,
// and another that needs it must then wait under the scheduler, not in the kernel.
#include <pthread.h>

#include "posix/clocks.h"
#include "posix/with_cleanup.h"

namespace drts::posix {
namespace {

// The same values as glibc's, which may have run an initializer by itself.
enum OnceState : int { kNotRun = 0, kRunning = 1, kDone = 2 };

// The compiler tests the first byte inline. The rest is the runtime's.
struct Guard {
  uint8_t done;
  uint8_t running;
};

void finish_once(pthread_once_t* control, OnceState state) {
  const Call call("pthread_once");
  *control = state;
  if (call.is_scheduled()) {
    call.wake_all(control);
  }
}

void finish_guard(const Call& call, Guard* guard, bool done) {
  *guard = {done, false};
  if (call.is_scheduled()) {
    call.wake_all(guard);
  }
}

}  // namespace

DRTS_INTERCEPTOR int pthread_once(pthread_once_t* control, void (*initialize)()) {
  // Free once it has run: the unwinder calls it a number of times that depends on inlining.
  if (*control == kDone) {
    return 0;
  }
  {
    const Call call(__func__);
    while (*control == kRunning) {
      call.wait(control, "pthread_once initializer");
    }
    if (*control == kDone) {
      return 0;
    }
    *control = kRunning;
  }
  drts_with_cleanup(
      initialize, [](void* once) { finish_once(static_cast<pthread_once_t*>(once), kNotRun); },
      control);
  finish_once(control, kDone);
  return 0;
}

DRTS_INTERCEPTOR int __cxa_guard_acquire(Guard* guard) {
  const Call call(__func__);
  while (guard->running != 0) {
    call.wait(guard, "static initializer");
  }
  guard->running = guard->done == 0;
  return guard->running;
}

DRTS_INTERCEPTOR void __cxa_guard_release(Guard* guard) {
  finish_guard(Call(__func__), guard, true);
}

DRTS_INTERCEPTOR void __cxa_guard_abort(Guard* guard) {
  finish_guard(Call(__func__), guard, false);
}

}  // namespace drts::posix
