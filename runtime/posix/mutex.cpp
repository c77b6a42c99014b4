// A mutex keeps the core's state in the bytes before glibc's `kind`, which static initializers set.
// One that is robust or shared between processes stays glibc's, and is tried until it is free.
#include "posix/mutex.h"

#include <cstddef>

#include "host/background.h"
#include "host/deadlock.h"
#include "platform/real_function.h"
#include "posix/retry.h"

namespace drts::posix {
namespace {

using core::Scheduler;

static_assert(sizeof(core::Mutex) <= offsetof(pthread_mutex_t, __data.__kind));

constexpr int kTypeMask = 3;
constexpr int kInherits = 1 << 16;  // A bit of `kind` that glibc does not use.

core::Mutex& state_of(pthread_mutex_t* mutex) {
  return *reinterpret_cast<core::Mutex*>(mutex);
}

int type_of(const pthread_mutex_t* mutex) {
  return mutex->__data.__kind & kTypeMask;
}

bool is_modelled(const pthread_mutex_t* mutex) {
  return (mutex->__data.__kind & ~(kTypeMask | kInherits)) == 0;
}

bool is_held_by(pthread_mutex_t* mutex, const Thread& thread) {
  return state_of(mutex).owner == &thread;
}

// Takes a mutex that is free, or that is recursive and the thread's own.
__attribute__((always_inline)) inline bool take(pthread_mutex_t* mutex, Thread& thread) {
  if (!is_modelled(mutex)) {
    return false;
  }
  if (Scheduler::try_lock(state_of(mutex), thread)) {
    return true;
  }
  const bool again = type_of(mutex) == PTHREAD_MUTEX_RECURSIVE && is_held_by(mutex, thread);
  state_of(mutex).depth += again ? 1 : 0;
  return again;
}

// Undoes one of the thread's own locks, unless that would wake a task.
__attribute__((always_inline)) inline bool drop(pthread_mutex_t* mutex, const Thread& thread) {
  if (!is_modelled(mutex) || !is_held_by(mutex, thread)) {
    return false;
  }
  if (state_of(mutex).depth != 0) {
    --state_of(mutex).depth;
    return true;
  }
  return Scheduler::unlock_if_uncontended(state_of(mutex));
}

// Out of line, so that the quick calls need no stack frame.
__attribute__((noinline)) int lock_slowly(pthread_mutex_t* mutex) {
  return lock_mutex(Call("pthread_mutex_lock"), mutex, kNoTimeOut);
}

__attribute__((noinline)) int unlock_slowly(pthread_mutex_t* mutex) {
  return unlock_mutex(Call("pthread_mutex_unlock"), mutex);
}

}  // namespace

int lock_mutex(const Call& call, pthread_mutex_t* mutex, TimeOut time_out) {
  call.use(mutex);
  if (!is_modelled(mutex)) {
    return retry(call, mutex, "mutex", true, time_out,
                 [&] { return DRTS_REAL(pthread_mutex_trylock)(mutex); });
  }
  Thread& thread = call.thread();
  const auto protocol =
      (mutex->__data.__kind & kInherits) != 0 ? core::Protocol::kInherit : core::Protocol::kNone;
  for (bool again = false; !take(mutex, thread); again = true) {
    if (type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK && is_held_by(mutex, thread)) {
      return EDEADLK;
    }
    if (!time_out) {
      return EINVAL;
    }
    if (host::thread_of(*state_of(mutex).owner).is_background() != call.is_background()) {
      host::background::note_sharing();
    }
    if (call.is_background()) {
      if (!call.wait(mutex, "mutex", *time_out)) {
        return ETIMEDOUT;
      }
      continue;
    }
    call.scheduler().wait_for_mutex(state_of(mutex), protocol, *time_out, again);
    thread.waits_for = "mutex";
    host::check_lock_cycle(thread);
    if (!call.await("mutex")) {
      return ETIMEDOUT;
    }
    if (is_held_by(mutex, thread)) {
      break;
    }
  }
  return 0;
}

int unlock_mutex(const Call& call, pthread_mutex_t* mutex) {
  if (!is_modelled(mutex)) {
    const int error = DRTS_REAL(pthread_mutex_unlock)(mutex);
    call.wake_one(mutex);
    return error;
  }
  if (host::has_background && call.is_task()) {
    host::background::wake_one(mutex);
  }
  if (drop(mutex, call.thread())) {
    return 0;
  }
  // As in glibc, any thread may unlock a mutex of the plainest kind.
  const int kind = mutex->__data.__kind;
  const bool unchecked = kind == PTHREAD_MUTEX_NORMAL || kind == PTHREAD_MUTEX_ADAPTIVE_NP;
  if (!unchecked && !is_held_by(mutex, call.thread())) {
    return EPERM;
  }
  if (state_of(mutex).owner != nullptr) {
    if (call.is_background() && state_of(mutex).waiters != 0) {
      host::background::note_waking();
    }
    call.scheduler().unlock(state_of(mutex));
  }
  return 0;
}

DRTS_INTERCEPTOR int pthread_mutex_init(pthread_mutex_t* mutex,
                                        const pthread_mutexattr_t* attributes) noexcept {
  const Call call(__func__);
  call.renew(mutex);
  int type = PTHREAD_MUTEX_DEFAULT;
  int protocol = PTHREAD_PRIO_NONE;
  int sharing = PTHREAD_PROCESS_PRIVATE;
  int robustness = PTHREAD_MUTEX_STALLED;
  if (attributes != nullptr) {
    pthread_mutexattr_gettype(attributes, &type);
    pthread_mutexattr_getprotocol(attributes, &protocol);
    pthread_mutexattr_getpshared(attributes, &sharing);
    pthread_mutexattr_getrobust(attributes, &robustness);
  }
  if (sharing == PTHREAD_PROCESS_SHARED) {
    note_shared_object();
  }
  if (sharing == PTHREAD_PROCESS_SHARED || robustness == PTHREAD_MUTEX_ROBUST) {
    return DRTS_REAL(pthread_mutex_init)(mutex, attributes);
  }
  // Inheritance stands in for a priority ceiling: it bounds the same inversion.
  *mutex = {};
  mutex->__data.__kind = (type & kTypeMask) | (protocol != PTHREAD_PRIO_NONE ? kInherits : 0);
  return 0;
}

DRTS_INTERCEPTOR int pthread_mutex_destroy(pthread_mutex_t* mutex) noexcept {
  const Call call(__func__);
  call.renew(mutex);
  if (!is_modelled(mutex)) {
    return DRTS_REAL(pthread_mutex_destroy)(mutex);
  }
  return state_of(mutex).owner != nullptr || state_of(mutex).waiters != 0 ? EBUSY : 0;
}

DRTS_INTERCEPTOR int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  return host::quick_call(mutex, [mutex](Thread& t) { return take(mutex, t); })
             ? 0
             : lock_slowly(mutex);
}

DRTS_INTERCEPTOR int pthread_mutex_unlock(pthread_mutex_t* mutex) noexcept {
  return host::quick_call(mutex, [mutex](Thread& t) { return drop(mutex, t); })
             ? 0
             : unlock_slowly(mutex);
}

DRTS_INTERCEPTOR int pthread_mutex_trylock(pthread_mutex_t* mutex) noexcept {
  const Call call(__func__);
  call.use(mutex);
  if (!is_modelled(mutex)) {
    return DRTS_REAL(pthread_mutex_trylock)(mutex);
  }
  return take(mutex, call.thread()) ? 0 : EBUSY;
}

DRTS_INTERCEPTOR int pthread_mutex_timedlock(pthread_mutex_t* mutex,
                                             const timespec* time) noexcept {
  return lock_mutex(Call(__func__), mutex, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_mutex_clocklock(pthread_mutex_t* mutex, clockid_t clock,
                                             const timespec* time) noexcept {
  return lock_mutex(Call(__func__), mutex, time_out_at(clock, time));
}

}  // namespace drts::posix
