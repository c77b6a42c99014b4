// The calls on mutexes. One that needs no more than a change of owner is quick.
#include "platform/real_function.h"
#include "platform/tsan.h"
#include "posix/libc_probes.h"
#include "posix/process/policy.h"
#include "posix/quick_call.h"
#include "posix/sync/mutex.h"
#include "posix/sync/mutex_state.h"
#include "posix/sync/sharing.h"

namespace drts::posix {
namespace {

namespace tsan = platform::tsan;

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

// glibc would have Linux apply the ceiling, which it refuses to an ordinary thread.
int init_in_libc(pthread_mutex_t* mutex, pthread_mutexattr_t attributes, int ceiling) {
  if (ceiling != 0) {
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_NONE);
  }
  const int error = DRTS_REAL(pthread_mutex_init)(mutex, &attributes);
  view(mutex).kind |= error == 0 ? ceiling << Mutex::kCeilingShift : 0;
  return error;
}

// For a mutex that is all zeros, and so of the default kind.
int apply_attributes(pthread_mutex_t* mutex, const pthread_mutexattr_t& attributes) {
  int type = PTHREAD_MUTEX_DEFAULT;
  int protocol = PTHREAD_PRIO_NONE;
  int sharing = PTHREAD_PROCESS_PRIVATE;
  int robustness = PTHREAD_MUTEX_STALLED;
  int ceiling = 0;
  pthread_mutexattr_gettype(&attributes, &type);
  pthread_mutexattr_getprotocol(&attributes, &protocol);
  pthread_mutexattr_getpshared(&attributes, &sharing);
  pthread_mutexattr_getrobust(&attributes, &robustness);
  if (protocol == PTHREAD_PRIO_PROTECT) {
    pthread_mutexattr_getprioceiling(&attributes, &ceiling);
  }
  // glibc makes every robust mutex fit to be shared, and programs rely on that.
  if ((sharing == PTHREAD_PROCESS_SHARED ||
       (robustness == PTHREAD_MUTEX_ROBUST && is_in_shared_mapping(mutex))) &&
      check_sharing(mutex)) {
    return init_in_libc(mutex, attributes, ceiling);
  }
  view(mutex).kind =
      (type & Mutex::kTypeMask) | (protocol == PTHREAD_PRIO_INHERIT ? Mutex::kInherits : 0) |
      (robustness == PTHREAD_MUTEX_ROBUST ? Mutex::kRobust : 0) | ceiling << Mutex::kCeilingShift;
  return 0;
}

}  // namespace

// Static initializers fix where `kind` is. This checks the rest of what is assumed of a shared
// mutex: that its kind tells it from drts's own, has room for a ceiling, and shows when it has been
// destroyed, and where its locks are counted.
bool probe_mutexes() {
  constexpr int kCeiling = 99;
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_t handle{};
  const Mutex& mutex = view(&handle);
  if (init_in_libc(&handle, attributes, kCeiling) != 0 || mutex.is_modelled() ||
      (mutex.kind & ~Mutex::kLibcMask) !=
          (PTHREAD_MUTEX_RECURSIVE | kCeiling << Mutex::kCeilingShift)) {
    return false;
  }
  const auto lock = [&] { return DRTS_REAL(pthread_mutex_trylock)(&handle) == 0; };
  const auto unlock = [&] { return DRTS_REAL(pthread_mutex_unlock)(&handle) == 0; };
  return lock() && mutex.depth_in_libc() == 1 && lock() && mutex.depth_in_libc() == 2 && unlock() &&
         unlock() && DRTS_REAL(pthread_mutex_destroy)(&handle) == 0 &&
         mutex.kind == Mutex::kDestroyed;
}

DRTS_INTERCEPTOR int pthread_mutex_init(pthread_mutex_t* mutex,
                                        const pthread_mutexattr_t* attributes) noexcept {
  const Call call(__func__);
  call.renew(mutex);
  forget_robust(mutex);
  *mutex = {};
  return attributes != nullptr ? apply_attributes(mutex, *attributes) : 0;
}

DRTS_INTERCEPTOR int pthread_mutex_destroy(pthread_mutex_t* handle) noexcept {
  const Call call(__func__);
  call.use(handle);
  call.renew(handle);
  Mutex& mutex = view(handle);
  if (!mutex.is_modelled()) {
    return DRTS_REAL(pthread_mutex_destroy)(handle);
  }
  if (mutex.state.owner != nullptr || mutex.state.waiters != 0 || mutex.lent != 0) {
    return EBUSY;
  }
  mutex.kind = Mutex::kDestroyed;
  tsan::destroyed(handle);
  return 0;
}

DRTS_INTERCEPTOR int pthread_mutex_lock(pthread_mutex_t* handle) noexcept {
  Mutex& mutex = view(handle);
  if (!quick_call(handle, [&mutex](Thread& t) { return mutex.is_simple() && take(mutex, t); })) {
    return lock_slowly(handle);
  }
  return tsan::is_present() ? tell_tsan_of_quick_lock(mutex) : 0;
}

DRTS_INTERCEPTOR int pthread_mutex_unlock(pthread_mutex_t* handle) noexcept {
  Mutex& mutex = view(handle);
  if (!quick_call(handle, [&mutex](Thread& t) { return mutex.is_simple() && drop(mutex, t); })) {
    return unlock_slowly(handle);
  }
  return tsan::is_present() ? tell_tsan_of_quick_unlock(mutex) : 0;
}

DRTS_INTERCEPTOR int pthread_mutex_trylock(pthread_mutex_t* handle) noexcept {
  return try_mutex(Call(__func__), handle);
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
  if ((mutex.kind & Mutex::kInconsistent) == 0 || mutex.state.owner == nullptr) {
    return EINVAL;
  }
  mutex.kind &= ~Mutex::kInconsistent;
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
  return change_ceiling(call, handle, ceiling, old_ceiling);
}

}  // namespace drts::posix
