// A mutex keeps the core's state in the bytes round glibc's `kind`, which static initializers set.
// One that is shared between processes stays glibc's, and is tried until it is free.
#include "posix/mutex.h"

#include <cstddef>

#include "host/background.h"
#include "host/deadlock.h"
#include "host/lock_trace.h"
#include "platform/real_function.h"
#include "platform/tsan.h"
#include "posix/futex_lock.h"
#include "posix/policy.h"
#include "posix/retry.h"

namespace drts::posix {
namespace {

using core::Scheduler;
namespace tsan = platform::tsan;
using trace::LockEvent;

// The bits of `kind`. glibc ignores the upper half.
constexpr int kTypeMask = 3;
constexpr int kLibcMask = 0xffff & ~kTypeMask;
constexpr int kInherits = 1 << 16;
constexpr int kRobust = 1 << 17;
constexpr int kInconsistent = 1 << 18;  // Its owner has died.
constexpr int kUnrecoverable = 1 << 19;
constexpr int kCeilingShift = 20;
constexpr int kCeilingMask = 0x7f << kCeilingShift;
constexpr int kDestroyed = -1;  // As glibc leaves it, and then refuses it.

struct Mutex {
  core::Mutex state;
  int kind;
  uint32_t lent;       // To so many waits on condition variables, which will lock it again.
  Mutex* next_robust;  // Of those that its owner holds.

  int type() const { return kind & kTypeMask; }
  int ceiling() const { return kind != kDestroyed ? (kind & kCeilingMask) >> kCeilingShift : 0; }
  bool is_modelled() const { return (kind & kLibcMask) == 0; }
  // Locking and unlocking it change nothing but its state.
  bool is_simple() const { return (kind & ~(kTypeMask | kInherits)) == 0; }
  bool is_held_by(const Thread& thread) const { return state.owner == &thread; }
  pthread_mutex_t* for_libc() { return reinterpret_cast<pthread_mutex_t*>(this); }
};
static_assert(offsetof(Mutex, kind) == offsetof(pthread_mutex_t, __data.__kind));
static_assert(sizeof(Mutex) <= sizeof(pthread_mutex_t));

Mutex& view(pthread_mutex_t* mutex) {
  return *reinterpret_cast<Mutex*>(mutex);
}

// What the calling thread holds: its robust mutexes, and how many with each ceiling.
constinit thread_local Mutex* first_robust = nullptr;
constinit thread_local std::array<uint16_t, 100> held_with_ceiling{};

// Takes a mutex that is free, or that is recursive and the thread's own.
__attribute__((always_inline)) inline bool take(Mutex& mutex, Thread& thread) {
  if (Scheduler::try_lock(mutex.state, thread)) {
    return true;
  }
  const bool again = mutex.type() == PTHREAD_MUTEX_RECURSIVE && mutex.is_held_by(thread);
  mutex.state.depth += again ? 1 : 0;
  return again;
}

// Undoes one of the thread's own locks, unless that would wake a task.
__attribute__((always_inline)) inline bool drop(Mutex& mutex, const Thread& thread) {
  if (!mutex.is_held_by(thread)) {
    return false;
  }
  if (mutex.state.depth != 0) {
    --mutex.state.depth;
    return true;
  }
  return Scheduler::unlock_if_uncontended(mutex.state);
}

// Out of line, so that the quick calls need no stack frame.
__attribute__((noinline)) int lock_slowly(pthread_mutex_t* mutex) {
  return lock_mutex(Call("pthread_mutex_lock"), mutex, kNoTimeOut);
}

__attribute__((noinline)) int unlock_slowly(pthread_mutex_t* mutex) {
  return unlock_mutex(Call("pthread_mutex_unlock"), mutex);
}

__attribute__((noinline)) int tell_tsan_of_quick_lock(const Mutex& mutex) {
  if (mutex.state.depth == 0) {
    tsan::locked(&mutex);
  }
  return 0;
}

__attribute__((noinline)) int tell_tsan_of_quick_unlock(const Mutex& mutex) {
  if (mutex.state.owner == nullptr) {
    tsan::unlocking(&mutex);
  }
  return 0;
}

// Whether the caller, which holds the mutex, has locked it only once.
bool is_outermost(Mutex& mutex) {
  return mutex.is_modelled()
             ? mutex.state.depth == 0
             : mutex.type() != PTHREAD_MUTEX_RECURSIVE || mutex.for_libc()->__data.__count == 1;
}

// The caller holds one mutex more or one less with this ceiling, which may be none.
void count_ceiling(const Call& call, int ceiling, int change) {
  if (ceiling == 0 || held_with_ceiling[ceiling] + change < 0) {
    return;
  }
  held_with_ceiling[ceiling] += change;
  int highest = held_with_ceiling.size() - 1;
  while (highest != 0 && held_with_ceiling[highest] == 0) {
    --highest;
  }
  if (call.is_scheduled()) {
    call.scheduler().set_ceiling(call.thread(), highest);
  }
}

void release(const Call& call, Mutex& mutex) {
  host::trace_lock(LockEvent::kUnlock, &mutex);
  tsan::unlocking(&mutex);
  if (host::has_background && call.is_task()) {
    host::background::wake_one(&mutex);
  }
  mutex.state.depth = 0;
  if (Scheduler::unlock_if_uncontended(mutex.state)) {
    return;
  }
  if (call.is_background()) {
    host::background::note_waking();
  }
  call.scheduler().unlock(mutex.state);
}

void forget_robust(const Mutex& mutex) {
  for (Mutex** link = &first_robust; *link != nullptr; link = &(*link)->next_robust) {
    if (*link == &mutex) {
      *link = mutex.next_robust;
      return;
    }
  }
}

// Comes after each lock that has got the mutex. Returns the lock's result.
int enter(const Call& call, Mutex& mutex, tsan::Mode mode) {
  if (!is_outermost(mutex)) {
    return 0;
  }
  host::trace_lock(LockEvent::kLock, &mutex);
  tsan::locked(&mutex, mode);
  if ((mutex.kind & kUnrecoverable) != 0) {
    release(call, mutex);  // So each waiter learns of it in turn.
    return ENOTRECOVERABLE;
  }
  count_ceiling(call, mutex.ceiling(), 1);
  if ((mutex.kind & kRobust) != 0) {
    mutex.next_robust = std::exchange(first_robust, &mutex);
    call.thread().at_end = abandon_locks;
  }
  return (mutex.kind & kInconsistent) != 0 ? EOWNERDEAD : 0;
}

bool is_above_ceiling(const Call& call, const Mutex& mutex) {
  return mutex.ceiling() != 0 && call.thread().policy.priority > mutex.ceiling();
}

int acquire_from_libc(const Call& call, Mutex& mutex, TimeOut time_out) {
  if (mutex.kind != kDestroyed) {
    note_shared_object();
  }
  bool has_waited = false;
  return retry(call, &mutex, "mutex", true, time_out, [&] {
    // Unlike a try, this tells the owner of an error-checking mutex that it is the owner.
    const timespec past{};
    const int error = DRTS_REAL(pthread_mutex_timedlock)(mutex.for_libc(), &past);
    if (error == ETIMEDOUT && !std::exchange(has_waited, true)) {
      host::trace_lock(LockEvent::kWait, &mutex);
    }
    return error == ETIMEDOUT ? EBUSY : error;
  });
}

int acquire_modelled(const Call& call, Mutex& mutex, TimeOut time_out) {
  Thread& thread = call.thread();
  const auto protocol =
      (mutex.kind & kInherits) != 0 ? core::Protocol::kInherit : core::Protocol::kNone;
  for (bool again = false; !take(mutex, thread); again = true) {
    const bool is_own = mutex.is_held_by(thread);
    if (is_own && mutex.type() == PTHREAD_MUTEX_ERRORCHECK) {
      return EDEADLK;
    }
    if (!time_out) {
      return EINVAL;
    }
    if (host::thread_of(*mutex.state.owner).is_background() != call.is_background()) {
      host::background::note_sharing();
    }
    if (call.is_background()) {
      if (!call.wait(&mutex, "mutex", *time_out)) {
        return ETIMEDOUT;
      }
      continue;
    }
    host::trace_lock(LockEvent::kWait, &mutex);
    // An owner that waits for itself is never handed the mutex: it could not tell that it had been.
    call.scheduler().wait_for_mutex(mutex.state, protocol, *time_out, again && !is_own);
    thread.waits_for = "mutex";
    host::check_lock_cycle(thread);
    const bool in_time = call.await("mutex");
    if (!is_own && mutex.is_held_by(thread)) {
      break;
    }
    if (!in_time) {
      return ETIMEDOUT;
    }
  }
  return 0;
}

// Locks the mutex whatever its ceiling.
int acquire(const Call& call, Mutex& mutex, TimeOut time_out) {
  const int error = mutex.is_modelled() ? acquire_modelled(call, mutex, time_out)
                                        : acquire_from_libc(call, mutex, time_out);
  if (error != 0 && error != EOWNERDEAD) {
    return error;
  }
  const int result = enter(call, mutex, time_out == kNoTimeOut ? tsan::kExclusive : tsan::kTried);
  return error != 0 ? error : result;
}

int unlock_in_libc(const Call& call, Mutex& mutex) {
  // Once it is unlocked, another process may destroy it.
  const bool is_last = is_outermost(mutex);
  const int ceiling = mutex.ceiling();
  const int error = DRTS_REAL(pthread_mutex_unlock)(mutex.for_libc());
  call.wake_one(&mutex);
  if (error == 0 && is_last) {
    host::trace_lock(LockEvent::kUnlock, &mutex);
    tsan::unlocking(&mutex);
    count_ceiling(call, ceiling, -1);
  }
  return error;
}

// glibc would have Linux apply the ceiling, which it refuses to an ordinary thread.
int init_in_libc(pthread_mutex_t* mutex, pthread_mutexattr_t attributes, int ceiling) {
  if (ceiling != 0) {
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_NONE);
  }
  const int error = DRTS_REAL(pthread_mutex_init)(mutex, &attributes);
  view(mutex).kind |= error == 0 ? ceiling << kCeilingShift : 0;
  return error;
}

}  // namespace

int lock_mutex(const Call& call, pthread_mutex_t* mutex, TimeOut time_out) {
  call.use(mutex);
  return is_above_ceiling(call, view(mutex)) ? EINVAL : acquire(call, view(mutex), time_out);
}

int unlock_mutex(const Call& call, pthread_mutex_t* handle) {
  Mutex& mutex = view(handle);
  if (!mutex.is_modelled()) {
    return unlock_in_libc(call, mutex);
  }
  if (!mutex.is_held_by(call.thread())) {
    // As in glibc, any thread may unlock a mutex of the plainest kind.
    if (mutex.kind != PTHREAD_MUTEX_NORMAL && mutex.kind != PTHREAD_MUTEX_ADAPTIVE_NP) {
      return EPERM;
    }
    if (mutex.state.owner == nullptr) {
      return 0;
    }
  }
  if (mutex.state.depth != 0) {
    --mutex.state.depth;
    return 0;
  }
  if ((mutex.kind & kRobust) != 0) {
    forget_robust(mutex);
    mutex.kind |= (mutex.kind & kInconsistent) != 0 ? kUnrecoverable : 0;
  }
  release(call, mutex);
  count_ceiling(call, mutex.ceiling(), -1);
  return 0;
}

int lend_mutex(const Call& call, pthread_mutex_t* mutex) {
  const int error = unlock_mutex(call, mutex);
  if (error == 0 && view(mutex).is_modelled()) {
    ++view(mutex).lent;
  }
  return error;
}

int take_back_mutex(const Call& call, pthread_mutex_t* mutex) {
  call.thread().site_names_object = false;
  const int error = acquire(call, view(mutex), kNoTimeOut);
  if (view(mutex).is_modelled() && view(mutex).lent != 0) {
    --view(mutex).lent;
  }
  return error;
}

void abandon_locks(const Call& call) {
  while (first_robust != nullptr && first_robust->is_held_by(call.thread())) {
    Mutex& mutex = *std::exchange(first_robust, first_robust->next_robust);
    mutex.kind |= kInconsistent;
    release(call, mutex);
  }
  abandon_futex_locks(call);
}

DRTS_INTERCEPTOR int pthread_mutex_init(pthread_mutex_t* mutex,
                                        const pthread_mutexattr_t* attributes) noexcept {
  const Call call(__func__);
  call.renew(mutex);
  forget_robust(view(mutex));
  int type = PTHREAD_MUTEX_DEFAULT;
  int protocol = PTHREAD_PRIO_NONE;
  int sharing = PTHREAD_PROCESS_PRIVATE;
  int robustness = PTHREAD_MUTEX_STALLED;
  int ceiling = 0;
  if (attributes != nullptr) {
    pthread_mutexattr_gettype(attributes, &type);
    pthread_mutexattr_getprotocol(attributes, &protocol);
    pthread_mutexattr_getpshared(attributes, &sharing);
    pthread_mutexattr_getrobust(attributes, &robustness);
    if (protocol == PTHREAD_PRIO_PROTECT) {
      pthread_mutexattr_getprioceiling(attributes, &ceiling);
    }
    // glibc makes every robust mutex fit to be shared, and programs rely on that.
    if ((sharing == PTHREAD_PROCESS_SHARED ||
         (robustness == PTHREAD_MUTEX_ROBUST && is_in_shared_mapping(mutex))) &&
        check_sharing(mutex)) {
      return init_in_libc(mutex, *attributes, ceiling);
    }
  }
  *mutex = {};
  view(mutex).kind = (type & kTypeMask) | (protocol == PTHREAD_PRIO_INHERIT ? kInherits : 0) |
                     (robustness == PTHREAD_MUTEX_ROBUST ? kRobust : 0) | ceiling << kCeilingShift;
  return 0;
}

DRTS_INTERCEPTOR int pthread_mutex_destroy(pthread_mutex_t* handle) noexcept {
  const Call call(__func__);
  call.renew(handle);
  Mutex& mutex = view(handle);
  if (!mutex.is_modelled()) {
    return DRTS_REAL(pthread_mutex_destroy)(handle);
  }
  if (mutex.state.owner != nullptr || mutex.state.waiters != 0 || mutex.lent != 0) {
    return EBUSY;
  }
  mutex.kind = kDestroyed;
  tsan::destroyed(handle);
  return 0;
}

DRTS_INTERCEPTOR int pthread_mutex_lock(pthread_mutex_t* handle) noexcept {
  Mutex& mutex = view(handle);
  if (!host::quick_call(handle,
                        [&mutex](Thread& t) { return mutex.is_simple() && take(mutex, t); })) {
    return lock_slowly(handle);
  }
  return tsan::is_present() ? tell_tsan_of_quick_lock(mutex) : 0;
}

DRTS_INTERCEPTOR int pthread_mutex_unlock(pthread_mutex_t* handle) noexcept {
  Mutex& mutex = view(handle);
  if (!host::quick_call(handle,
                        [&mutex](Thread& t) { return mutex.is_simple() && drop(mutex, t); })) {
    return unlock_slowly(handle);
  }
  return tsan::is_present() ? tell_tsan_of_quick_unlock(mutex) : 0;
}

DRTS_INTERCEPTOR int pthread_mutex_trylock(pthread_mutex_t* handle) noexcept {
  const Call call(__func__);
  call.use(handle);
  Mutex& mutex = view(handle);
  if (is_above_ceiling(call, mutex)) {
    return EINVAL;
  }
  if (mutex.is_modelled()) {
    return take(mutex, call.thread()) ? enter(call, mutex, tsan::kTried) : EBUSY;
  }
  if (mutex.kind != kDestroyed) {
    note_shared_object();
  }
  const int error = DRTS_REAL(pthread_mutex_trylock)(handle);
  if (error == 0 || error == EOWNERDEAD) {
    enter(call, mutex, tsan::kTried);
  }
  return error;
}

DRTS_INTERCEPTOR int pthread_mutex_timedlock(pthread_mutex_t* mutex,
                                             const timespec* time) noexcept {
  return lock_mutex(Call(__func__), mutex, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_mutex_clocklock(pthread_mutex_t* mutex, clockid_t clock,
                                             const timespec* time) noexcept {
  const Call call(__func__);
  return is_wait_clock(clock) ? lock_mutex(call, mutex, time_out_at(clock, time)) : EINVAL;
}

DRTS_INTERCEPTOR int pthread_mutex_consistent(pthread_mutex_t* handle) noexcept {
  const Call call(__func__);
  Mutex& mutex = view(handle);
  if (!mutex.is_modelled()) {
    return DRTS_REAL(pthread_mutex_consistent)(handle);
  }
  if ((mutex.kind & kInconsistent) == 0 || mutex.state.owner == nullptr) {
    return EINVAL;
  }
  mutex.kind &= ~kInconsistent;
  return 0;
}

DRTS_INTERCEPTOR int pthread_mutex_getprioceiling(const pthread_mutex_t* handle,
                                                  int* ceiling) noexcept {
  const Call call(__func__);
  const Mutex& mutex = view(const_cast<pthread_mutex_t*>(handle));
  if (mutex.ceiling() == 0) {
    return DRTS_REAL(pthread_mutex_getprioceiling)(handle, ceiling);
  }
  *ceiling = mutex.ceiling();
  return 0;
}

// glibc takes a null `old_ceiling`, although its header says otherwise.
DRTS_INTERCEPTOR_AS(int, pthread_mutex_setprioceiling, pthread_mutex_t* handle, int ceiling,
                    int* old_ceiling) {
  const Call call("pthread_mutex_setprioceiling");
  call.use(handle);
  Mutex& mutex = view(handle);
  if (mutex.ceiling() == 0) {
    return DRTS_REAL(pthread_mutex_setprioceiling)(handle, ceiling, old_ceiling);
  }
  if (!to_policy(SCHED_FIFO, ceiling)) {
    return EINVAL;
  }
  if (const int error = acquire(call, mutex, kNoTimeOut)) {
    return error;
  }
  const int before = mutex.ceiling();
  mutex.kind = (mutex.kind & ~kCeilingMask) | ceiling << kCeilingShift;
  count_ceiling(call, ceiling, 1);
  count_ceiling(call, before, -1);
  if (old_ceiling != nullptr) {
    *old_ceiling = before;
  }
  return unlock_mutex(call, handle);
}

}  // namespace drts::posix
