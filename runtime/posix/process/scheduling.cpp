// Policies and priorities. They belong to the drts scheduler, so they need no privilege.
#include <pthread.h>
#include <threads.h>

#include "background/tasks.h"
#include "exec/preemption.h"
#include "observers/incidents.h"
#include "observers/trace.h"
#include "platform/real_function.h"
#include "posix/process/by_id.h"
#include "posix/process/naming.h"
#include "posix/process/policy.h"
#include "posix/time/clocks.h"
#include "realtime/kernel_priority.h"

namespace drts::posix {
namespace {

int set_priority(const Call& call, Thread& thread, int posix_policy,
                 const sched_param* parameters) {
  const std::optional<core::Policy> policy =
      parameters != nullptr ? to_policy(posix_policy, parameters->sched_priority) : std::nullopt;
  return policy ? set_policy(call, thread, posix_policy, *policy) : EINVAL;
}

void yield(const Call& call) {
  if (call.is_background()) {
    DRTS_REAL(sched_yield)();
  } else if (call.is_scheduled()) {
    Thread& thread = call.thread();
    if (thread.has_reservation() && !thread.is_periodic()) {
      host::end_job(thread, thread.deadline());
    }
    call.scheduler().yield();
    if (exec::preemption_is_disabled(thread)) {
      exec::dispatch(thread);
    }
  }
}

}  // namespace

int set_policy(const Call& call, Thread& thread, int posix_policy, const core::Policy& policy) {
  if (thread.is_background()) {
    return is_idle_policy(posix_policy) ? 0 : EPERM;
  }
  if (call.is_background()) {
    host::background::entangle("a background task set the policy of a deterministic one",
                               __drts_call_site);
  }
  const bool reserves = policy.kind == core::Policy::Kind::kDeadline;
  // What a task did before its reservation has no deadline.
  const bool begins_job = reserves && &thread == host::self && !thread.is_periodic();
  if (begins_job) {
    host::end_job(thread, thread.deadline());
    host::trace_ended_job(thread);
    call.scheduler().sleep_until(call.now());
  }
  thread.role =
      is_idle_policy(posix_policy) ? Thread::Role::kDueForBackground : Thread::Role::kDeterministic;
  scheduling_of(thread).posix_policy = posix_policy;
  call.scheduler().set_policy(thread, policy);
  host::trace_task(thread);
  host::kernel_priority::want(reserves ? 1 : policy.priority);
  return 0;
}

int inherit_scheduling(Thread& thread, const Thread& creator, const pthread_attr_t& attributes) {
  const bool resets = (scheduling_of(creator).posix_policy & SCHED_RESET_ON_FORK) != 0;
  if (creator.has_reservation() && !resets) {
    return EAGAIN;
  }
  const bool is_ordinary = creator.policy.kind == core::Policy::Kind::kOrdinary;
  scheduling_of(thread).posix_policy =
      resets && !is_ordinary ? SCHED_OTHER
                             : scheduling_of(creator).posix_policy & ~SCHED_RESET_ON_FORK;
  sched_param parameters{resets ? 0 : creator.policy.priority};
  scheduling_of(thread).nice = scheduling_of(creator).nice;

  int inherit = PTHREAD_INHERIT_SCHED;
  pthread_attr_getinheritsched(&attributes, &inherit);
  scheduling_of(thread).has_own_policy = inherit == PTHREAD_EXPLICIT_SCHED;
  if (scheduling_of(thread).has_own_policy) {
    pthread_attr_getschedpolicy(&attributes, &scheduling_of(thread).posix_policy);
    pthread_attr_getschedparam(&attributes, &parameters);
  }
  // Attributes with no mask give a full one.
  cpu_set_t set{};
  if (pthread_attr_getaffinity_np(&attributes, sizeof set, &set) != 0 || CPU_COUNT(&set) == 0) {
    return EINVAL;
  }
  scheduling_of(thread).affinity =
      CPU_COUNT(&set) != CPU_SETSIZE ? set : scheduling_of(creator).affinity;

  if (is_idle_policy(scheduling_of(thread).posix_policy)) {
    thread.role = Thread::Role::kDueForBackground;
  }
  const std::optional<core::Policy> policy =
      to_policy(scheduling_of(thread).posix_policy, parameters.sched_priority);
  thread.policy = policy.value_or(core::Policy{});
  return policy ? 0 : EINVAL;
}

Thread* task_for(const Call& call, pid_t id) {
  if (!call.is_task()) {
    return nullptr;
  }
  return id == 0 ? &call.thread() : host::threads.find_by_kernel_id(id);
}

DRTS_INTERCEPTOR int pthread_setschedparam(pthread_t handle, int policy,
                                           const sched_param* parameters) noexcept {
  const Call call(__func__);
  return on_thread(handle, [&](Thread& t) { return set_priority(call, t, policy, parameters); });
}

DRTS_INTERCEPTOR int pthread_setschedprio(pthread_t handle, int priority) noexcept {
  const Call call(__func__);
  const sched_param parameters{priority};
  return on_thread(handle, [&](Thread& t) {
    return set_priority(call, t, scheduling_of(t).posix_policy, &parameters);
  });
}

DRTS_INTERCEPTOR int pthread_getschedparam(pthread_t handle, int* policy,
                                           sched_param* parameters) noexcept {
  const Call call(__func__);
  return on_thread(handle, [&](const Thread& thread) {
    *policy = scheduling_of(thread).posix_policy;
    parameters->sched_priority = thread.policy.priority;
    return 0;
  });
}

DRTS_INTERCEPTOR int sched_setscheduler(pid_t id, int policy,
                                        const sched_param* parameters) noexcept {
  Call call(__func__);
  Thread* const thread = task_for(call, id);
  return thread != nullptr ? call.finish_with(set_priority(call, *thread, policy, parameters))
                           : on_process(call, id, kChanges, [&](pid_t real) {
                               return DRTS_REAL(sched_setscheduler)(real, policy, parameters);
                             });
}

DRTS_INTERCEPTOR int sched_setparam(pid_t id, const sched_param* parameters) noexcept {
  Call call(__func__);
  Thread* const thread = task_for(call, id);
  return thread != nullptr ? call.finish_with(set_priority(
                                 call, *thread, scheduling_of(*thread).posix_policy, parameters))
                           : on_process(call, id, kChanges, [&](pid_t real) {
                               return DRTS_REAL(sched_setparam)(real, parameters);
                             });
}

DRTS_INTERCEPTOR int sched_getscheduler(pid_t id) noexcept {
  Call call(__func__);
  const Thread* const thread = task_for(call, id);
  return thread != nullptr ? scheduling_of(*thread).posix_policy
                           : on_process(call, id, kAsks, [&](pid_t real) {
                               return DRTS_REAL(sched_getscheduler)(real);
                             });
}

DRTS_INTERCEPTOR int sched_getparam(pid_t id, sched_param* parameters) noexcept {
  Call call(__func__);
  const Thread* const thread = task_for(call, id);
  if (thread == nullptr || parameters == nullptr) {
    return on_process(call, id, fills(parameters, sizeof *parameters),
                      [&](pid_t real) { return DRTS_REAL(sched_getparam)(real, parameters); });
  }
  // On Linux it is the kernel's, to which glibc has applied any ceiling.
  parameters->sched_priority = std::max(thread->policy.priority, thread->ceiling);
  return 0;
}

DRTS_INTERCEPTOR int sched_rr_get_interval(pid_t id, timespec* interval) noexcept {
  Call call(__func__);
  const Thread* const thread = task_for(call, id);
  if (thread == nullptr || interval == nullptr) {
    return on_process(call, id, fills(interval, sizeof *interval),
                      [&](pid_t real) { return DRTS_REAL(sched_rr_get_interval)(real, interval); });
  }
  const bool takes_turns =
      thread->policy.kind != core::Policy::Kind::kFifo && !thread->has_reservation();
  *interval = platform::to_timespec(takes_turns ? call.scheduler().quantum().value : 0);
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
