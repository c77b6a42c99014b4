// Condition variables. glibc initializes them, and the scheduler holds their waiters.
#include "platform/real_function.h"
#include "posix/mutex.h"
#include "posix/retry.h"

namespace drts::posix {
namespace {

// Where glibc has kept the attributes since 2.25.
bool is_shared(const pthread_cond_t* condition) {
  return (condition->__data.__wrefs & 1) != 0;
}

clockid_t clock_of(const pthread_cond_t* condition) {
  return (condition->__data.__wrefs & 2) != 0 ? CLOCK_MONOTONIC : CLOCK_REALTIME;
}

int wait(const Call& call, pthread_cond_t* condition, pthread_mutex_t* mutex, TimeOut time_out) {
  if (!time_out) {
    return EINVAL;
  }
  if (is_shared(condition)) {
    note_shared_object();
  }
  call.use(condition);
  if (const int error = unlock_mutex(call, mutex)) {
    return error;
  }
  // To look again at a shared one is a spurious wake-up, which POSIX allows.
  const bool woken =
      wait_or_look_again(call, condition, "condition variable", is_shared(condition), *time_out);
  call.thread().site_names_object = false;
  if (const int error = lock_mutex(call, mutex, kNoTimeOut)) {
    return error;
  }
  return woken ? 0 : ETIMEDOUT;
}

}  // namespace

DRTS_INTERCEPTOR int pthread_cond_wait(pthread_cond_t* condition, pthread_mutex_t* mutex) {
  return wait(Call(__func__), condition, mutex, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                            const timespec* time) {
  return wait(Call(__func__), condition, mutex, time_out_at(clock_of(condition), time));
}

DRTS_INTERCEPTOR int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                            clockid_t clock, const timespec* time) {
  return wait(Call(__func__), condition, mutex, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int pthread_cond_signal(pthread_cond_t* condition) noexcept {
  const Call call(__func__);
  call.use(condition);
  call.wake_one(condition);
  return is_shared(condition) ? DRTS_REAL(pthread_cond_signal)(condition) : 0;
}

DRTS_INTERCEPTOR int pthread_cond_broadcast(pthread_cond_t* condition) noexcept {
  const Call call(__func__);
  call.use(condition);
  call.wake_all(condition);
  return is_shared(condition) ? DRTS_REAL(pthread_cond_broadcast)(condition) : 0;
}

}  // namespace drts::posix
