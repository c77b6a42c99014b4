// The calls of drts.h.
#define __DRTS__ 1
#pragma GCC visibility push(default)
#include "drts/drts.h"
#pragma GCC visibility pop

#include "observers/incidents.h"
#include "observers/trace.h"
#include "posix/call.h"
#include "posix/process/naming.h"
#include "realtime/kernel_priority.h"

using drts::posix::Call;

namespace drts::posix {
namespace {

// The task has gone to sleep until `release`. A signal handler that runs before is a job of its
// own.
void await_release(const Call& call, VirtualTime release) {
  call.thread().timed_out = release <= call.now();
  while (call.await("release")) {
    call.scheduler().end_job(VirtualTime::infinite());
    call.thread().timed_out = release <= call.now();
    call.scheduler().sleep_until(release);
  }
}

}  // namespace
}  // namespace drts::posix

using drts::posix::await_release;

DRTS_EXPORT int drts_set_period(int64_t period_ns, int64_t deadline_ns, int64_t offset_ns) {
  const Call call(__func__);
  if (call.is_background() || period_ns <= 0 || deadline_ns < 0 || offset_ns < 0) {
    return EINVAL;
  }
  call.scheduler().set_period({period_ns}, {deadline_ns != 0 ? deadline_ns : period_ns},
                              {offset_ns});
  drts::host::trace_ended_job(call.thread());
  drts::host::trace_task(call.thread());
  drts::host::kernel_priority::want(1);
  await_release(call, call.now() + drts::VirtualTime{offset_ns});
  return 0;
}

DRTS_EXPORT int drts_wait_next_period() {
  const Call call(__func__, Call::kCancellationPoint);
  drts::core::System& scheduler = call.scheduler();
  if (call.is_background() || !call.thread().is_periodic()) {
    return EINVAL;
  }
  // A deadline from the model must not change what the program does.
  const bool missed = call.thread().in_job && call.now() > call.thread().declared_deadline();
  drts::host::end_job(call.thread(), call.thread().deadline());
  const drts::VirtualTime release = call.thread().release + call.thread().period;
  scheduler.wait_next_period();
  await_release(call, release);
  return missed ? ETIMEDOUT : 0;
}

DRTS_EXPORT void drts_phase(const char* name) {
  const Call call(__func__, Call::kUnlocked);
  if (call.is_scheduled()) {
    drts::posix::enter_phase(call.thread(), name != nullptr ? name : "");
  }
}

DRTS_EXPORT uint64_t drts_ticks() {
  const Call call(__func__, Call::kUnlocked);
  return call.is_task() ? static_cast<uint64_t>(call.thread().stats.ticks.value) : 0;
}

DRTS_EXPORT int drts_background() {
  const Call call(__func__, Call::kUnlocked);
  if (call.is_scheduled()) {
    call.thread().role = drts::host::Thread::Role::kDueForBackground;
  }
  return call.is_task() ? 0 : EPERM;
}

// The names by which drts_posix.h finds the runtime.
#define DRTS_ALIAS(name) DRTS_EXPORT __attribute__((alias(#name))) decltype(name) __##name;
DRTS_ALIAS(drts_set_period)
DRTS_ALIAS(drts_wait_next_period)
DRTS_ALIAS(drts_phase)
DRTS_ALIAS(drts_ticks)
DRTS_ALIAS(drts_background)
