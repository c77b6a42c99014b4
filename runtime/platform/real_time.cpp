#include "platform/real_time.h"

#include <sys/prctl.h>

#include "platform/no_cancellation.h"
#include "platform/real_function.h"

namespace drts::platform {
namespace {

constinit RealTime epoch;
constinit RealTime cpu_time_at_epoch;

RealTime read(clockid_t clock) {
  timespec now{};
  DRTS_REAL(clock_gettime)(clock, &now);
  return {to_nanoseconds(now)};
}

}  // namespace

void start_real_time() {
  // Linux lets an ordinary thread's timers be 50 us late unless it says otherwise.
  prctl(PR_SET_TIMERSLACK, 1UL);
  cpu_time_at_epoch = read(CLOCK_PROCESS_CPUTIME_ID);
  epoch = read(CLOCK_MONOTONIC);
}

RealTime real_now() {
  return read(CLOCK_MONOTONIC) - epoch;
}

RealTime monotonic_now() {
  return read(CLOCK_MONOTONIC);
}

void set_real_now(RealTime time) {
  epoch = read(CLOCK_MONOTONIC) - time;
}

void sleep_until(RealTime time) {
  const timespec wake_up = to_timespec((epoch + time).value);
  const NoCancellation no_cancellation;
  while (real_now() < time) {
    DRTS_REAL(clock_nanosleep)(CLOCK_MONOTONIC, TIMER_ABSTIME, &wake_up, nullptr);
  }
}

RealTime cpu_time_used() {
  return read(CLOCK_PROCESS_CPUTIME_ID) - cpu_time_at_epoch;
}

RealTime cpu_time_of(pthread_t thread) {
  clockid_t clock{};
  return pthread_getcpuclockid(thread, &clock) == 0 ? read(clock) : RealTime{};
}

}  // namespace drts::platform
