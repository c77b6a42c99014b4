// On a 32-bit target, the other files define the time64 twins of the calls that take or give a
// time. The plain symbols are defined here. Each converts its times, and goes on to its twin.
#include "posix/time32.h"

#if __TIMESIZE == 32

#include <pthread.h>
#include <semaphore.h>
#include <sys/time.h>
#include <threads.h>

#include "host/call.h"

// Opens the definition of the plain symbol. In its body, `name` is the twin.
#define DRTS_TIME32(Result, name, ...)                           \
  DRTS_INTERCEPTOR Result time32_##name(__VA_ARGS__) asm(#name); \
  Result time32_##name(__VA_ARGS__)

// A call whose parameters are an object and a time-out, with or without its clock.
#define DRTS_TIMED(name, Object)                                  \
  DRTS_TIME32(int, name, Object object, const Timespec32* time) { \
    return name(object, Widened(time).get());                     \
  }
#define DRTS_CLOCKED(name, Object)                                                 \
  DRTS_TIME32(int, name, Object object, clockid_t clock, const Timespec32* time) { \
    return name(object, clock, Widened(time).get());                               \
  }

namespace drts::posix {
namespace {

struct Timeval32 {
  int32_t seconds;
  int32_t microseconds;
};

// Returns read(&time), and stores that time if it returns `success`.
template <typename Read>
int read_into(Timespec32* result, int success, Read read) {
  timespec time{};
  const int status = read(&time);
  if (status == success && result != nullptr) {
    *result = {static_cast<int32_t>(time.tv_sec), time.tv_nsec};
  }
  return status;
}

}  // namespace

DRTS_TIME32(int, clock_gettime, clockid_t clock, Timespec32* result) {
  return read_into(result, 0, [&](timespec* time) { return clock_gettime(clock, time); });
}

DRTS_TIME32(int, clock_getres, clockid_t clock, Timespec32* result) {
  return read_into(result, 0, [&](timespec* time) { return clock_getres(clock, time); });
}

DRTS_TIME32(int, sched_rr_get_interval, pid_t id, Timespec32* result) {
  return read_into(result, 0, [&](timespec* time) { return sched_rr_get_interval(id, time); });
}

DRTS_TIME32(int, timespec_get, Timespec32* result, int base) {
  return read_into(result, TIME_UTC, [&](timespec* time) { return timespec_get(time, base); });
}

DRTS_TIME32(int, gettimeofday, Timeval32* result, void* zone) {
  timeval time{};
  const int status = gettimeofday(&time, zone);
  if (result != nullptr) {
    *result = {static_cast<int32_t>(time.tv_sec), static_cast<int32_t>(time.tv_usec)};
  }
  return status;
}

DRTS_TIME32(int32_t, time, int32_t* result) {
  const auto now = static_cast<int32_t>(time(nullptr));
  if (result != nullptr) {
    *result = now;
  }
  return now;
}

// No sleep has time remaining.
DRTS_TIME32(int, clock_nanosleep, clockid_t clock, int flags, const Timespec32* time, Timespec32*) {
  return clock_nanosleep(clock, flags, Widened(time).get(), nullptr);
}

DRTS_TIME32(int, nanosleep, const Timespec32* duration, Timespec32*) {
  return nanosleep(Widened(duration).get(), nullptr);
}

DRTS_TIME32(int, thrd_sleep, const Timespec32* duration, Timespec32*) {
  return thrd_sleep(Widened(duration).get(), nullptr);
}

DRTS_TIMED(pthread_mutex_timedlock, pthread_mutex_t*)
DRTS_TIMED(pthread_rwlock_timedrdlock, pthread_rwlock_t*)
DRTS_TIMED(pthread_rwlock_timedwrlock, pthread_rwlock_t*)
DRTS_TIMED(sem_timedwait, sem_t*)

DRTS_CLOCKED(pthread_mutex_clocklock, pthread_mutex_t*)
DRTS_CLOCKED(pthread_rwlock_clockrdlock, pthread_rwlock_t*)
DRTS_CLOCKED(pthread_rwlock_clockwrlock, pthread_rwlock_t*)
DRTS_CLOCKED(sem_clockwait, sem_t*)

DRTS_TIME32(int, pthread_cond_timedwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
            const Timespec32* time) {
  return pthread_cond_timedwait(condition, mutex, Widened(time).get());
}

DRTS_TIME32(int, pthread_cond_clockwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
            clockid_t clock, const Timespec32* time) {
  return pthread_cond_clockwait(condition, mutex, clock, Widened(time).get());
}

DRTS_TIME32(int, pthread_timedjoin_np, pthread_t handle, void** result, const Timespec32* time) {
  return pthread_timedjoin_np(handle, result, Widened(time).get());
}

DRTS_TIME32(int, pthread_clockjoin_np, pthread_t handle, void** result, clockid_t clock,
            const Timespec32* time) {
  return pthread_clockjoin_np(handle, result, clock, Widened(time).get());
}

}  // namespace drts::posix

#endif
