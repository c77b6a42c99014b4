// Reader-writer locks. glibc keeps their state, and the scheduler holds the waiters. Readers are
// preferred, as they are by default in glibc.
#include <pthread.h>
#include <unistd.h>

#include "platform/real_function.h"
#include "posix/retry.h"

namespace drts::posix {
namespace {

using TryLock = int (*)(pthread_rwlock_t*);

int lock(const Call& call, pthread_rwlock_t* rwlock, TryLock try_lock, TimeOut time_out) {
  call.use(rwlock);
  const bool shared = rwlock->__data.__shared != 0;
  if (shared) {
    note_shared_object();
  }
  return retry(call, rwlock, "reader-writer lock", shared, time_out, [&] {
    const int error = try_lock(rwlock);
    return error == EBUSY && rwlock->__data.__cur_writer == call.thread().kernel_id ? EDEADLK
                                                                                    : error;
  });
}

int lock_to_read(const Call& call, pthread_rwlock_t* rwlock, TimeOut time_out) {
  return lock(call, rwlock, DRTS_REAL(pthread_rwlock_tryrdlock), time_out);
}

int lock_to_write(const Call& call, pthread_rwlock_t* rwlock, TimeOut time_out) {
  return lock(call, rwlock, DRTS_REAL(pthread_rwlock_trywrlock), time_out);
}

}  // namespace

DRTS_INTERCEPTOR int pthread_rwlock_rdlock(pthread_rwlock_t* rwlock) noexcept {
  return lock_to_read(Call(__func__), rwlock, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_rwlock_timedrdlock(pthread_rwlock_t* rwlock,
                                                const timespec* time) noexcept {
  return lock_to_read(Call(__func__), rwlock, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_clockrdlock(pthread_rwlock_t* rwlock, clockid_t clock,
                                                const timespec* time) noexcept {
  return lock_to_read(Call(__func__), rwlock, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_tryrdlock(pthread_rwlock_t* rwlock) noexcept {
  const Call call(__func__);
  call.use(rwlock);
  return DRTS_REAL(pthread_rwlock_tryrdlock)(rwlock);
}

DRTS_INTERCEPTOR int pthread_rwlock_wrlock(pthread_rwlock_t* rwlock) noexcept {
  return lock_to_write(Call(__func__), rwlock, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_rwlock_timedwrlock(pthread_rwlock_t* rwlock,
                                                const timespec* time) noexcept {
  return lock_to_write(Call(__func__), rwlock, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_clockwrlock(pthread_rwlock_t* rwlock, clockid_t clock,
                                                const timespec* time) noexcept {
  return lock_to_write(Call(__func__), rwlock, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int pthread_rwlock_trywrlock(pthread_rwlock_t* rwlock) noexcept {
  const Call call(__func__);
  call.use(rwlock);
  return DRTS_REAL(pthread_rwlock_trywrlock)(rwlock);
}

DRTS_INTERCEPTOR int pthread_rwlock_unlock(pthread_rwlock_t* rwlock) noexcept {
  const Call call(__func__);
  call.wake_all(rwlock);
  return DRTS_REAL(pthread_rwlock_unlock)(rwlock);
}

}  // namespace drts::posix
