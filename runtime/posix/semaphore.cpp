// Semaphores. glibc keeps the value, and the scheduler holds the waiters.
#include <fcntl.h>
#include <semaphore.h>

#include "host/outside.h"
#include "platform/real_function.h"
#include "posix/retry.h"

namespace drts::posix {
namespace {

// glibc does not tell which semaphores are shared, so once there is one, all are taken to be.
constinit bool any_shared = false;

void note_shared_semaphore() {
  any_shared = true;
  note_shared_object();
}

int wait(Call& call, sem_t* semaphore, TimeOut time_out) {
  call.use(semaphore);
  const int error = retry(call, semaphore, "semaphore", any_shared, time_out,
                          [&] { return DRTS_REAL(sem_trywait)(semaphore) == 0 ? 0 : EBUSY; });
  return error == 0 ? 0 : call.fail(error);
}

}  // namespace

DRTS_INTERCEPTOR int sem_init(sem_t* semaphore, int shared, unsigned value) noexcept {
  if (shared != 0) {
    note_shared_semaphore();
  }
  return DRTS_REAL(sem_init)(semaphore, shared, value);
}

DRTS_INTERCEPTOR sem_t* sem_open(const char* name, int flags, ...) noexcept {
  note_shared_semaphore();
  if ((flags & O_CREAT) == 0) {
    return DRTS_REAL(sem_open)(name, flags);
  }
  va_list arguments;
  va_start(arguments, flags);
  const auto mode = va_arg(arguments, mode_t);
  const auto value = va_arg(arguments, unsigned);
  va_end(arguments);
  return DRTS_REAL(sem_open)(name, flags, mode, value);
}

DRTS_INTERCEPTOR int sem_post(sem_t* semaphore) noexcept {
  Call call(__func__);
  if (DRTS_REAL(sem_post)(semaphore) != 0) {
    return call.fail(errno);
  }
  if (call.is_task()) {
    call.use(semaphore);
    call.wake_one(semaphore);
  } else {
    host::mark_unrepeatable("a semaphore was posted from outside the schedule");
    host::outside::note_post();
  }
  return 0;
}

DRTS_INTERCEPTOR int sem_wait(sem_t* semaphore) {
  Call call(__func__, Call::kBlocking);
  return wait(call, semaphore, kNoTimeOut);
}

DRTS_INTERCEPTOR int sem_timedwait(sem_t* semaphore, const timespec* time) {
  Call call(__func__, Call::kBlocking);
  return wait(call, semaphore, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int sem_clockwait(sem_t* semaphore, clockid_t clock, const timespec* time) {
  Call call(__func__, Call::kBlocking);
  return wait(call, semaphore, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int sem_trywait(sem_t* semaphore) noexcept {
  Call call(__func__);
  call.use(semaphore);
  return DRTS_REAL(sem_trywait)(semaphore) == 0 ? 0 : call.fail(errno);
}

DRTS_INTERCEPTOR int sem_getvalue(sem_t* semaphore, int* value) noexcept {
  const Call call(__func__);
  call.use(semaphore);
  return DRTS_REAL(sem_getvalue)(semaphore, value);
}

}  // namespace drts::posix
