// Spin locks. On one CPU, to spin inside libc would be to hang, so a task waits instead.
#include <pthread.h>

#include "platform/real_function.h"
#include "posix/retry.h"

namespace drts::posix {

DRTS_INTERCEPTOR int pthread_spin_lock(pthread_spinlock_t* lock) noexcept {
  const Call call(__func__);
  call.use(const_cast<int*>(lock));
  return retry(call, const_cast<int*>(lock), "spin lock", false, kNoTimeOut,
               [&] { return pthread_spin_trylock(lock); });
}

DRTS_INTERCEPTOR int pthread_spin_unlock(pthread_spinlock_t* lock) noexcept {
  const Call call(__func__);
  call.wake_one(const_cast<int*>(lock));
  return DRTS_REAL(pthread_spin_unlock)(lock);
}

}  // namespace drts::posix
