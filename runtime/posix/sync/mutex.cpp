#include "posix/sync/mutex.h"

#include "background/tasks.h"
#include "host/deadlock.h"
#include "observers/lock_trace.h"
#include "platform/real_function.h"
#include "platform/tsan.h"
#include "port/linux/threads.h"
#include "posix/sync/misuse.h"
#include "posix/sync/mutex_state.h"
#include "posix/sync/retry.h"

namespace drts::posix {
namespace {

using core::System;
namespace tsan = platform::tsan;
using trace::LockEvent;

// What the calling thread holds: its robust mutexes, and how many with each ceiling.
constinit thread_local Mutex* first_robust = nullptr;
constinit thread_local std::array<uint16_t, 100> held_with_ceiling{};

// Whether the caller, which holds the mutex, has locked it only once.
bool is_outermost(Mutex& mutex) {
  return mutex.is_modelled()
             ? mutex.state.depth == 0
             : mutex.type() != PTHREAD_MUTEX_RECURSIVE || mutex.depth_in_libc() == 1;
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
  if (System::unlock_if_uncontended(mutex.state)) {
    return;
  }
  if (call.is_background()) {
    host::background::note_waking();
  }
  call.scheduler().unlock(mutex.state);
}

// Comes after each lock that has got the mutex. Returns the lock's result.
int enter(const Call& call, Mutex& mutex, tsan::Mode mode) {
  if (!is_outermost(mutex)) {
    return 0;
  }
  host::trace_lock(LockEvent::kLock, &mutex,
                   (mutex.kind & Mutex::kInherits) != 0 || mutex.ceiling() != 0);
  tsan::locked(&mutex, mode);
  if ((mutex.kind & Mutex::kUnrecoverable) != 0) {
    release(call, mutex);  // So each waiter learns of it in turn.
    return ENOTRECOVERABLE;
  }
  count_ceiling(call, mutex.ceiling(), 1);
  if ((mutex.kind & Mutex::kRobust) != 0) {
    mutex.next_robust = std::exchange(first_robust, &mutex);
  }
  return (mutex.kind & Mutex::kInconsistent) != 0 ? EOWNERDEAD : 0;
}

bool is_above_ceiling(const Call& call, const Mutex& mutex) {
  return mutex.ceiling() != 0 && call.thread().policy.priority > mutex.ceiling();
}

int acquire_from_libc(const Call& call, Mutex& mutex, TimeOut time_out) {
  if (mutex.kind != Mutex::kDestroyed) {
    note_shared_object();
  }
  bool has_waited = false;
  return retry(call, &mutex, "mutex", true, time_out, [&] {
    // Unlike a try, this tells the owner of an error-checking mutex that it is the owner.
    const timespec past{};
    port::go_home();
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
      (mutex.kind & Mutex::kInherits) != 0 ? core::Protocol::kInherit : core::Protocol::kNone;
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
  port::go_home();  // With inheritance, Linux checks which kernel thread unlocks it.
  const int error = DRTS_REAL(pthread_mutex_unlock)(mutex.for_libc());
  call.wake_one(&mutex);
  if (error == 0 && is_last) {
    host::trace_lock(LockEvent::kUnlock, &mutex);
    tsan::unlocking(&mutex);
    count_ceiling(call, ceiling, -1);
  }
  return error;
}

void check_use(const Call& call, const Mutex& mutex) {
  constexpr int kUnusedBits = ~(0x3ff | Mutex::kInherits | Mutex::kRobust | Mutex::kInconsistent |
                                Mutex::kUnrecoverable | Mutex::kCeilingMask);
  if ((mutex.kind & kUnusedBits) != 0 && checks_locks(call)) [[unlikely]] {
    end_in_misuse(call, "mutex", mutex.kind == Mutex::kDestroyed);
  }
}

// Whether to take or drop it is all that a lock or an unlock needs to do.
bool is_quick(const Mutex& mutex) {
  return mutex.is_simple() && !exec::runtime.has_extras;
}

}  // namespace

int lock_mutex(const Call& call, pthread_mutex_t* mutex, TimeOut time_out) {
  call.use(mutex);
  check_use(call, view(mutex));
  return is_above_ceiling(call, view(mutex)) ? EINVAL : acquire(call, view(mutex), time_out);
}

int try_mutex(const Call& call, pthread_mutex_t* handle) {
  call.use(handle);
  Mutex& mutex = view(handle);
  check_use(call, mutex);
  if (is_above_ceiling(call, mutex)) {
    return EINVAL;
  }
  if (mutex.is_modelled()) {
    return take(mutex, call.thread()) ? enter(call, mutex, tsan::kTried) : EBUSY;
  }
  if (mutex.kind != Mutex::kDestroyed) {
    note_shared_object();
  }
  port::go_home();
  const int error = DRTS_REAL(pthread_mutex_trylock)(handle);
  if (error == 0 || error == EOWNERDEAD) {
    enter(call, mutex, tsan::kTried);
  }
  return error;
}

int unlock_mutex(const Call& call, pthread_mutex_t* handle) {
  Mutex& mutex = view(handle);
  if (!mutex.is_modelled()) {
    check_use(call, mutex);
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
  if ((mutex.kind & Mutex::kRobust) != 0) {
    forget_robust(handle);
    mutex.kind |= (mutex.kind & Mutex::kInconsistent) != 0 ? Mutex::kUnrecoverable : 0;
  }
  release(call, mutex);
  count_ceiling(call, mutex.ceiling(), -1);
  return 0;
}

int lend_mutex(const Call& call, pthread_mutex_t* mutex) {
  const int error =
      is_quick(view(mutex)) && drop(view(mutex), call.thread()) ? 0 : unlock_mutex(call, mutex);
  if (error == 0 && view(mutex).is_modelled()) {
    ++view(mutex).lent;
  }
  return error;
}

int take_back_mutex(const Call& call, pthread_mutex_t* mutex) {
  call.thread().site_names_object = false;
  check_use(call, view(mutex));
  const int error = is_quick(view(mutex)) && take(view(mutex), call.thread())
                        ? 0
                        : acquire(call, view(mutex), kNoTimeOut);
  if (view(mutex).is_modelled() && view(mutex).lent != 0) {
    --view(mutex).lent;
  }
  return error;
}

int change_ceiling(const Call& call, pthread_mutex_t* handle, int ceiling, int* old_ceiling) {
  Mutex& mutex = view(handle);
  if (const int error = acquire(call, mutex, kNoTimeOut)) {
    return error;
  }
  const int before = mutex.ceiling();
  mutex.kind = (mutex.kind & ~Mutex::kCeilingMask) | ceiling << Mutex::kCeilingShift;
  count_ceiling(call, ceiling, 1);
  count_ceiling(call, before, -1);
  if (old_ceiling != nullptr) {
    *old_ceiling = before;
  }
  return unlock_mutex(call, handle);
}

void forget_robust(pthread_mutex_t* handle) {
  const Mutex& mutex = view(handle);
  for (Mutex** link = &first_robust; *link != nullptr; link = &(*link)->next_robust) {
    if (*link == &mutex) {
      *link = mutex.next_robust;
      return;
    }
  }
}

void abandon_robust_mutexes(const Call& call) {
  while (first_robust != nullptr && first_robust->is_held_by(call.thread())) {
    Mutex& mutex = *std::exchange(first_robust, first_robust->next_robust);
    mutex.kind |= Mutex::kInconsistent;
    release(call, mutex);
  }
}

}  // namespace drts::posix
