// Policies and priorities. They belong to the drts scheduler, so they need no privilege.
#include <pthread.h>
#include <threads.h>

#include "host/background.h"
#include "host/dispatch.h"
#include "host/naming.h"
#include "platform/real_function.h"
#include "posix/clocks.h"
#include "posix/policy.h"

namespace drts::posix {
namespace {

int set_policy(const Call& call, Thread& thread, int posix_policy, const sched_param* parameters) {
  const std::optional<core::Policy> policy =
      parameters != nullptr ? to_policy(posix_policy, parameters->sched_priority) : std::nullopt;
  if (!policy) {
    return EINVAL;
  }
  if (thread.is_background()) {
    return is_idle_policy(posix_policy) ? 0 : EPERM;
  }
  if (call.is_background()) {
    host::background::entangle("a background task set the policy of a deterministic one",
                               __drts_call_site);
  }
  thread.role =
      is_idle_policy(posix_policy) ? Thread::Role::kDueForBackground : Thread::Role::kDeterministic;
  thread.posix_policy = posix_policy;
  call.scheduler().set_policy(thread, *policy);
  host::trace_task(thread);
  host::want_kernel_priority(policy->priority);
  return 0;
}

// Gives act(task), or ESRCH if the thread is no live task.
template <typename Act>
int on_thread(pthread_t handle, Act act) {
  Thread* const thread = host::threads.find(handle);
  // When a background task ends must not show.
  return thread != nullptr && (thread->is_background() || !thread->has_ended()) ? act(*thread)
                                                                                : ESRCH;
}

// The task that a sched_* call means, or null if it means another process.
Thread* task_for(const Call& call, pid_t id) {
  if (!call.is_task()) {
    return nullptr;
  }
  return id == 0 ? &call.thread() : host::threads.find_by_kernel_id(id);
}

int through_errno(Call& call, int error) {
  return error == 0 ? 0 : call.fail(error);
}

int from_libc(Call& call, int result) {
  return result >= 0 ? result : call.fail(errno);
}

void yield(const Call& call) {
  if (call.is_scheduled()) {
    call.scheduler().yield();
  } else if (call.is_background()) {
    DRTS_REAL(sched_yield)();
  }
}

}  // namespace

DRTS_INTERCEPTOR int pthread_setschedparam(pthread_t handle, int policy,
                                           const sched_param* parameters) noexcept {
  const Call call(__func__);
  return on_thread(handle, [&](Thread& t) { return set_policy(call, t, policy, parameters); });
}

DRTS_INTERCEPTOR int pthread_setschedprio(pthread_t handle, int priority) noexcept {
  const Call call(__func__);
  const sched_param parameters{priority};
  return on_thread(handle,
                   [&](Thread& t) { return set_policy(call, t, t.posix_policy, &parameters); });
}

DRTS_INTERCEPTOR int pthread_getschedparam(pthread_t handle, int* policy,
                                           sched_param* parameters) noexcept {
  const Call call(__func__);
  return on_thread(handle, [&](const Thread& thread) {
    *policy = thread.posix_policy;
    parameters->sched_priority = thread.policy.priority;
    return 0;
  });
}

DRTS_INTERCEPTOR int sched_setscheduler(pid_t id, int policy,
                                        const sched_param* parameters) noexcept {
  Call call(__func__);
  Thread* const thread = task_for(call, id);
  return thread != nullptr ? through_errno(call, set_policy(call, *thread, policy, parameters))
                           : from_libc(call, DRTS_REAL(sched_setscheduler)(id, policy, parameters));
}

DRTS_INTERCEPTOR int sched_setparam(pid_t id, const sched_param* parameters) noexcept {
  Call call(__func__);
  Thread* const thread = task_for(call, id);
  return thread != nullptr
             ? through_errno(call, set_policy(call, *thread, thread->posix_policy, parameters))
             : from_libc(call, DRTS_REAL(sched_setparam)(id, parameters));
}

DRTS_INTERCEPTOR int sched_getscheduler(pid_t id) noexcept {
  Call call(__func__);
  const Thread* const thread = task_for(call, id);
  return thread != nullptr ? thread->posix_policy
                           : from_libc(call, DRTS_REAL(sched_getscheduler)(id));
}

DRTS_INTERCEPTOR int sched_getparam(pid_t id, sched_param* parameters) noexcept {
  Call call(__func__);
  const Thread* const thread = task_for(call, id);
  if (thread == nullptr || parameters == nullptr) {
    return from_libc(call, DRTS_REAL(sched_getparam)(id, parameters));
  }
  parameters->sched_priority = thread->policy.priority;
  return 0;
}

DRTS_INTERCEPTOR int sched_rr_get_interval(pid_t id, timespec* interval) noexcept {
  Call call(__func__);
  const Thread* const thread = task_for(call, id);
  if (thread == nullptr || interval == nullptr) {
    return from_libc(call, DRTS_REAL(sched_rr_get_interval)(id, interval));
  }
  const bool is_fifo = thread->policy.kind == core::Policy::Kind::kFifo;
  *interval = platform::to_timespec(is_fifo ? 0 : call.scheduler().quantum().value);
  return 0;
}

DRTS_INTERCEPTOR int sched_yield() noexcept {
  yield(Call(__func__, Call::kUnlocked));
  return 0;
}

DRTS_INTERCEPTOR void thrd_yield() {
  yield(Call(__func__, Call::kUnlocked));
}

}  // namespace drts::posix
