// On a 32-bit target, the other files define the time64 twins of the calls that take or give a
// time. The plain symbols are defined here. Each converts its times, and goes on to its twin,
// which is what its name stands for in its body.
#include "posix/time/time32.h"

#if __TIMESIZE == 32

#include <mqueue.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <threads.h>

#include "posix/call.h"
#include "posix/time/clocks.h"

// A call whose parameters are an object and a time-out, with or without its clock.
#define DRTS_TIMED(name, Object)                                          \
  DRTS_INTERCEPTOR_AS(int, name, Object object, const Timespec32* time) { \
    return name(object, Widened(time).get());                             \
  }
#define DRTS_CLOCKED(name, Object)                                                         \
  DRTS_INTERCEPTOR_AS(int, name, Object object, clockid_t clock, const Timespec32* time) { \
    return name(object, clock, Widened(time).get());                                       \
  }

namespace drts::posix {
namespace {

struct Timeval32 {
  int32_t seconds;
  int32_t microseconds;
};

template <typename Time>
struct Setting32 {
  Time interval;
  Time value;
};

Timespec32 narrow(const timespec& time) {
  return {static_cast<int32_t>(std::min<time_t>(time.tv_sec, INT32_MAX)), time.tv_nsec};
}
Timeval32 narrow(const timeval& time) {
  return {static_cast<int32_t>(time.tv_sec), static_cast<int32_t>(time.tv_usec)};
}
timespec widen(const Timespec32& time) {
  return *Widened(&time).get();
}
timeval widen(const Timeval32& time) {
  return {time.seconds, time.microseconds};
}

// Returns change(new, old) for a timer whose settings are a `Setting`.
template <typename Setting, typename Time, typename Change>
int change_timer(const Setting32<Time>* setting, Setting32<Time>* old, Change change) {
  const Setting wide =
      setting != nullptr ? Setting{widen(setting->interval), widen(setting->value)} : Setting{};
  Setting before{};
  const int status = change(setting != nullptr ? &wide : nullptr, &before);
  if (status == 0 && old != nullptr) {
    *old = {narrow(before.it_interval), narrow(before.it_value)};
  }
  return status;
}

template <typename Setting, typename Time, typename Get>
int get_timer(Setting32<Time>* result, Get get) {
  return change_timer<Setting, Time>(nullptr, result,
                                     [&](const Setting*, Setting* now) { return get(now); });
}

// Returns sleep(&remaining), and stores that if the sleep has set it.
template <typename Sleep>
int sleep_with(Timespec32* result, Sleep sleep) {
  timespec remaining{-1, 0};
  const int status = sleep(&remaining);
  if (remaining.tv_sec >= 0 && result != nullptr) {
    *result = narrow(remaining);
  }
  return status;
}

struct Usage32 {
  Timeval32 user;
  Timeval32 system;
  std::array<int32_t, 14> counts;
};

// Returns read(&usage), which fills that in unless it fails.
template <typename Read>
int read_usage(Usage32* result, Read read) {
  rusage usage{};
  const int status = read(result != nullptr ? &usage : nullptr);
  if (status >= 0 && result != nullptr) {
    *result = {narrow(usage.ru_utime), narrow(usage.ru_stime), {usage.ru_maxrss}};
  }
  return status;
}

// Returns read(&time), and stores that time if it returns `success`.
template <typename Read>
int read_into(Timespec32* result, int success, Read read) {
  timespec time{};
  const int status = read(&time);
  if (status == success && result != nullptr) {
    *result = narrow(time);
  }
  return status;
}

}  // namespace

DRTS_INTERCEPTOR_AS(int, clock_gettime, clockid_t clock, Timespec32* result) {
  return read_into(result, 0, [&](timespec* time) { return clock_gettime(clock, time); });
}

DRTS_INTERCEPTOR_AS(int, clock_getres, clockid_t clock, Timespec32* result) {
  return read_into(result, 0, [&](timespec* time) { return clock_getres(clock, time); });
}

DRTS_INTERCEPTOR_AS(int, sched_rr_get_interval, pid_t id, Timespec32* result) {
  return read_into(result, 0, [&](timespec* time) { return sched_rr_get_interval(id, time); });
}

DRTS_INTERCEPTOR_AS(int, timespec_get, Timespec32* result, int base) {
  return read_into(result, TIME_UTC, [&](timespec* time) { return timespec_get(time, base); });
}

DRTS_INTERCEPTOR_AS(int, gettimeofday, Timeval32* result, void* zone) {
  timeval time{};
  const int status = gettimeofday(&time, zone);
  if (result != nullptr) {
    *result = narrow(time);
  }
  return status;
}

DRTS_INTERCEPTOR_AS(int32_t, time, int32_t* result) {
  const auto now = static_cast<int32_t>(time(nullptr));
  if (result != nullptr) {
    *result = now;
  }
  return now;
}

DRTS_INTERCEPTOR_AS(int, clock_settime, clockid_t clock, const Timespec32* time) {
  return clock_settime(clock, Widened(time).get());
}

DRTS_INTERCEPTOR_AS(int, settimeofday, const Timeval32* /*time*/, const struct timezone* zone) {
  return settimeofday(nullptr, zone);
}

DRTS_INTERCEPTOR_AS(int, clock_nanosleep, clockid_t clock, int flags, const Timespec32* time,
                    Timespec32* remaining) {
  return sleep_with(remaining, [&](timespec* left) {
    return clock_nanosleep(clock, flags, Widened(time).get(), left);
  });
}

DRTS_INTERCEPTOR_AS(int, nanosleep, const Timespec32* duration, Timespec32* remaining) {
  return sleep_with(remaining,
                    [&](timespec* left) { return nanosleep(Widened(duration).get(), left); });
}

DRTS_INTERCEPTOR_AS(int, thrd_sleep, const Timespec32* duration, Timespec32* remaining) {
  return sleep_with(remaining,
                    [&](timespec* left) { return thrd_sleep(Widened(duration).get(), left); });
}

#define DRTS_TIMER(set, get, Id)                                                                   \
  DRTS_INTERCEPTOR_AS(int, set, Id id, int flags, const Setting32<Timespec32>* setting,            \
                      Setting32<Timespec32>* old) {                                                \
    return change_timer<itimerspec>(                                                               \
        setting, old,                                                                              \
        [&](const itimerspec* wide, itimerspec* before) { return set(id, flags, wide, before); }); \
  }                                                                                                \
  DRTS_INTERCEPTOR_AS(int, get, Id id, Setting32<Timespec32>* result) {                            \
    return get_timer<itimerspec>(result, [&](itimerspec* now) { return get(id, now); });           \
  }
DRTS_TIMER(timer_settime, timer_gettime, timer_t)
DRTS_TIMER(timerfd_settime, timerfd_gettime, int)

DRTS_INTERCEPTOR_AS(int, setitimer, int which, const Setting32<Timeval32>* setting,
                    Setting32<Timeval32>* old) {
  return change_timer<itimerval>(setting, old, [&](const itimerval* wide, itimerval* before) {
    return setitimer(which, wide, before);
  });
}

DRTS_INTERCEPTOR_AS(int, getitimer, int which, Setting32<Timeval32>* result) {
  return get_timer<itimerval>(result, [&](itimerval* now) { return getitimer(which, now); });
}

DRTS_INTERCEPTOR_AS(int, getrusage, int who, Usage32* result) {
  return read_usage(result, [&](rusage* usage) { return getrusage(who, usage); });
}

DRTS_INTERCEPTOR_AS(pid_t, wait3, int* status, int options, Usage32* result) {
  return read_usage(result, [&](rusage* usage) { return wait3(status, options, usage); });
}

DRTS_INTERCEPTOR_AS(pid_t, wait4, pid_t which, int* status, int options, Usage32* result) {
  return read_usage(result, [&](rusage* usage) { return wait4(which, status, options, usage); });
}

DRTS_INTERCEPTOR_AS(int, sigtimedwait, const sigset_t* set, siginfo_t* info,
                    const Timespec32* duration) {
  return sigtimedwait(set, info, Widened(duration).get());
}

DRTS_INTERCEPTOR_AS(int, select, int limit, fd_set* reads, fd_set* writes, fd_set* exceptions,
                    Timeval32* duration) {
  if (duration == nullptr) {
    return select(limit, reads, writes, exceptions, nullptr);
  }
  timeval left = widen(*duration);
  const int ready = select(limit, reads, writes, exceptions, &left);
  *duration = narrow(left);
  return ready;
}

DRTS_INTERCEPTOR_AS(int, pselect, int limit, fd_set* reads, fd_set* writes, fd_set* exceptions,
                    const Timespec32* duration, const sigset_t* mask) {
  return pselect(limit, reads, writes, exceptions, Widened(duration).get(), mask);
}

DRTS_INTERCEPTOR_AS(int, ppoll, pollfd* descriptors, nfds_t count, const Timespec32* duration,
                    const sigset_t* mask) {
  return ppoll(descriptors, count, Widened(duration).get(), mask);
}

DRTS_INTERCEPTOR_AS(int, epoll_pwait2, int fd, epoll_event* events, int room,
                    const Timespec32* duration, const sigset_t* mask) {
  return epoll_pwait2(fd, events, room, Widened(duration).get(), mask);
}

DRTS_INTERCEPTOR_AS(int, mq_timedsend, mqd_t fd, const char* data, size_t size, unsigned priority,
                    const Timespec32* time) {
  return mq_timedsend(fd, data, size, priority, Widened(time).get());
}

DRTS_INTERCEPTOR_AS(ssize_t, mq_timedreceive, mqd_t fd, char* data, size_t room, unsigned* priority,
                    const Timespec32* time) {
  return mq_timedreceive(fd, data, room, priority, Widened(time).get());
}

DRTS_INTERCEPTOR_AS(ssize_t, recvmsg, int fd, msghdr* message, int flags) {
  return recvmsg(fd, message, flags);
}

DRTS_INTERCEPTOR_AS(ssize_t, sendmsg, int fd, const msghdr* message, int flags) {
  return sendmsg(fd, message, flags);
}

DRTS_INTERCEPTOR_AS(int, recvmmsg, int fd, mmsghdr* messages, unsigned count, int flags,
                    const Timespec32* duration) {
  timespec wide = duration != nullptr ? widen(*duration) : timespec{};
  return recvmmsg(fd, messages, count, flags, duration != nullptr ? &wide : nullptr);
}

DRTS_INTERCEPTOR_AS(int, sendmmsg, int fd, mmsghdr* messages, unsigned count, int flags) {
  return sendmmsg(fd, messages, count, flags);
}

DRTS_TIMED(pthread_mutex_timedlock, pthread_mutex_t*)
DRTS_TIMED(pthread_rwlock_timedrdlock, pthread_rwlock_t*)
DRTS_TIMED(pthread_rwlock_timedwrlock, pthread_rwlock_t*)
DRTS_TIMED(sem_timedwait, sem_t*)

DRTS_CLOCKED(pthread_mutex_clocklock, pthread_mutex_t*)
DRTS_CLOCKED(pthread_rwlock_clockrdlock, pthread_rwlock_t*)
DRTS_CLOCKED(pthread_rwlock_clockwrlock, pthread_rwlock_t*)
DRTS_CLOCKED(sem_clockwait, sem_t*)

DRTS_INTERCEPTOR_AS(int, pthread_cond_timedwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
                    const Timespec32* time) {
  return pthread_cond_timedwait(condition, mutex, Widened(time).get());
}

DRTS_INTERCEPTOR_AS(int, pthread_cond_clockwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
                    clockid_t clock, const Timespec32* time) {
  return pthread_cond_clockwait(condition, mutex, clock, Widened(time).get());
}

DRTS_INTERCEPTOR_AS(int, pthread_timedjoin_np, pthread_t handle, void** result,
                    const Timespec32* time) {
  return pthread_timedjoin_np(handle, result, Widened(time).get());
}

DRTS_INTERCEPTOR_AS(int, pthread_clockjoin_np, pthread_t handle, void** result, clockid_t clock,
                    const Timespec32* time) {
  return pthread_clockjoin_np(handle, result, clock, Widened(time).get());
}

}  // namespace drts::posix

#endif
