// Semaphores. glibc keeps the value, and the scheduler holds the waiters.
#include <fcntl.h>
#include <semaphore.h>

#include <climits>

#include "host/repeatability.h"
#include "io/outside.h"
#include "observers/loop_deadlines.h"
#include "platform/libc_mark.h"
#include "platform/real_function.h"
#include "platform/tsan.h"
#include "posix/libc_probes.h"
#include "posix/sync/retry.h"
#include "sandbox/ipc.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

constinit platform::LibcMark shared_mark;

bool is_shared(const sem_t* semaphore) {
  return shared_mark.is_in(semaphore) && check_sharing(semaphore);
}

sem_t make_in_libc(int shared, unsigned value) {
  sem_t semaphore{};
  DRTS_REAL(sem_init)(&semaphore, shared, value);
  return semaphore;
}

void use(const Call& call, const sem_t* semaphore) {
  call.use(semaphore);
  is_shared(semaphore);
}

bool take(sem_t* semaphore) {
  const bool taken = DRTS_REAL(sem_trywait)(semaphore) == 0;
  if (taken) {
    platform::tsan::acquire(semaphore);
  }
  return taken;
}

// A thread that is cancelled may have been woken already.
void pass_wake_up_on(void* semaphore) {
  Call("sem_wait").wake_one(semaphore);
}

int wait(const char* name, sem_t* semaphore, TimeOut time_out) {
  Call call(name, Call::kBlocking);
  if (!time_out) {
    return call.fail(EINVAL);
  }
  call.use(semaphore);
  call.on_cancellation(pass_wake_up_on, semaphore);
  const int error = retry(call, semaphore, "semaphore", is_shared(semaphore), time_out, [&] {
    if (take(semaphore)) {
      return 0;
    }
    if (is_interrupted(call, *time_out)) {
      return EINTR;
    }
    if (!time_out->is_infinite() && call.is_scheduled()) {
      host::loop_deadlines::before_wait_until(call.thread(), *time_out);
    }
    return EBUSY;
  });
  return call.finish_with(error);
}

}  // namespace

bool probe_semaphores() {
  shared_mark = platform::LibcMark::between(make_in_libc(0, 0), make_in_libc(1, 0));
  const sem_t full = make_in_libc(0, SEM_VALUE_MAX);
  const sem_t full_and_shared = make_in_libc(1, SEM_VALUE_MAX);
  return !shared_mark.is_in(&full) && shared_mark.is_in(&full_and_shared);
}

DRTS_INTERCEPTOR int sem_init(sem_t* semaphore, int shared, unsigned value) noexcept {
  if (shared != 0) {
    check_sharing(semaphore);
  }
  return DRTS_REAL(sem_init)(semaphore, shared, value);
}

DRTS_INTERCEPTOR sem_t* sem_open(const char* name, int flags, ...) noexcept {
  va_list arguments;
  va_start(arguments, flags);
  const auto mode = (flags & O_CREAT) != 0 ? va_arg(arguments, mode_t) : 0;
  const auto value = (flags & O_CREAT) != 0 ? va_arg(arguments, unsigned) : 0;
  va_end(arguments);
  sem_t* const semaphore = sandbox::is_on ? sandbox::open_semaphore(name, flags, mode, value)
                                          : DRTS_REAL(sem_open)(name, flags, mode, value);
  note_shared_object();
  return semaphore;
}

DRTS_INTERCEPTOR int sem_post(sem_t* semaphore) noexcept {
  Call call(__func__);
  platform::tsan::release(semaphore);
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
  return wait(__func__, semaphore, kNoTimeOut);
}

DRTS_INTERCEPTOR int sem_timedwait(sem_t* semaphore, const timespec* time) {
  return wait(__func__, semaphore, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int sem_clockwait(sem_t* semaphore, clockid_t clock, const timespec* time) {
  return wait(__func__, semaphore, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int sem_trywait(sem_t* semaphore) noexcept {
  Call call(__func__);
  use(call, semaphore);
  return take(semaphore) ? 0 : call.fail(errno);
}

DRTS_INTERCEPTOR int sem_getvalue(sem_t* semaphore, int* value) noexcept {
  const Call call(__func__);
  use(call, semaphore);
  return DRTS_REAL(sem_getvalue)(semaphore, value);
}

}  // namespace drts::posix
