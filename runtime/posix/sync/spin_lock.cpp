// Spin locks. On one CPU, to spin inside libc would be to hang, so a task waits instead.
#include <pthread.h>

#include "observers/lock_trace.h"
#include "platform/real_function.h"
#include "platform/tsan.h"
#include "posix/sync/retry.h"

namespace drts::posix {
namespace {

using trace::LockEvent;

// A spin lock has no room to say that it is shared, so once one is, all are taken to be.
constinit bool any_shared = false;
constinit uint32_t held_in_process = 0;

const void* object_of(pthread_spinlock_t* lock) {
  return const_cast<const int*>(lock);
}

int try_lock(pthread_spinlock_t* lock) {
  const int error = DRTS_REAL(pthread_spin_trylock)(lock);
  if (error == 0) {
    ++held_in_process;
    host::trace_lock(LockEvent::kLock, object_of(lock));
    platform::tsan::locked(lock, platform::tsan::kTried);
  } else if (held_in_process == 0) {
    any_shared |= check_sharing(object_of(lock));  // Another process has made it, and holds it.
  }
  return error;
}

}  // namespace

DRTS_INTERCEPTOR int pthread_spin_init(pthread_spinlock_t* lock, int sharing) noexcept {
  const Call call(__func__);
  call.renew(object_of(lock));
  any_shared |= sharing != PTHREAD_PROCESS_PRIVATE && check_sharing(object_of(lock));
  return DRTS_REAL(pthread_spin_init)(lock, sharing);
}

DRTS_INTERCEPTOR int pthread_spin_lock(pthread_spinlock_t* lock) noexcept {
  const Call call(__func__);
  call.use(object_of(lock));
  while (try_lock(lock) != 0) {
    host::trace_lock(LockEvent::kWait, object_of(lock));
    wait_or_look_again(call, object_of(lock), "spin lock", any_shared, VirtualTime::infinite());
  }
  return 0;
}

DRTS_INTERCEPTOR int pthread_spin_trylock(pthread_spinlock_t* lock) noexcept {
  const Call call(__func__);
  call.use(object_of(lock));
  return try_lock(lock);
}

DRTS_INTERCEPTOR int pthread_spin_unlock(pthread_spinlock_t* lock) noexcept {
  const Call call(__func__);
  held_in_process -= held_in_process != 0 ? 1 : 0;
  host::trace_lock(LockEvent::kUnlock, object_of(lock));
  platform::tsan::unlocking(lock);
  call.wake_one(object_of(lock));
  return DRTS_REAL(pthread_spin_unlock)(lock);
}

}  // namespace drts::posix
