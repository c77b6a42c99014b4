// Creating, joining and naming threads.
#include <pthread.h>

#include "background/tasks.h"
#include "observers/search/run_report.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/process/affinity.h"
#include "posix/process/kernel_attributes.h"
#include "posix/process/keys.h"
#include "posix/process/lifecycle.h"
#include "posix/process/naming.h"
#include "posix/process/policy.h"
#include "posix/sync/retry.h"
#include "realtime/kernel_priority.h"
#include "signals/cancellation.h"

// The name that sanitizers, which make keys before anything can be looked up, leave alone.
extern "C" int __pthread_key_create(pthread_key_t* key, void (*destructor)(void*));

namespace drts::posix {
namespace {

// Fills in the thread from its attributes. Returns an error number.
int configure(Thread& thread, const Thread& creator, const pthread_attr_t* attributes) {
  int detach_state = PTHREAD_CREATE_JOINABLE;
  pthread_attr_getdetachstate(attributes, &detach_state);
  thread.detached = detach_state == PTHREAD_CREATE_DETACHED;
  return inherit_scheduling(thread, creator, *attributes);
}

int create(const Call& call, pthread_t* handle, const pthread_attr_t* attributes,
           void* (*routine)(void*), void* argument) {
  Thread* const thread = host::make_thread();
  if (thread == nullptr) {
    return EAGAIN;
  }
  lifecycle_of(*thread).routine = routine;
  lifecycle_of(*thread).argument = argument;
  int error = configure(*thread, call.thread(), attributes);
  if (error == 0) {
    error = start_thread(call, *thread, KernelAttributes(*attributes).get());
  }
  if (error != 0) {
    host::destroy_thread(*thread);
    return error;
  }
  *handle = thread->handle;
  host::kernel_priority::want(thread->policy.priority);
  return 0;
}

// Returns an error number.
int await_end(const Call& call, Thread& thread, TimeOut time_out) {
  const auto is_across = [&] { return thread.is_background() && !call.is_background(); };
  const int error = retry(call, &thread, "thread", false, time_out,
                          [&] { return is_across() || thread.has_ended() ? 0 : EBUSY; });
  if (error != 0 || !is_across()) {
    return error;
  }
  if (time_out != kNoTimeOut) {
    host::background::entangle("a background task was joined with a time-out", __drts_call_site);
  }
  Thread& joiner = call.thread();
  if (host::background::begin_join(joiner)) {
    for (call.await("thread"); host::background::state_of(joiner).joins_until;) {
      call.wait(&host::background::state_of(joiner).joins_until, "thread");
    }
  }
  return retry(call, &thread, "thread", false, time_out,
               [&] { return thread.has_ended() ? 0 : EBUSY; });
}

bool is_leaving_join(const Thread& joiner) {
  return host::cancellation::state_of(joiner).requested &&
         !host::cancellation::state_of(joiner).disabled;
}

void end_join(Thread& joiner) {
  host::background::end_join(joiner);
  lifecycle_of(*std::exchange(joiner.joins, nullptr)).has_joiner = false;
}

// The thread that it waited for stays joinable.
void cancel_join(void* /*unused*/) {
  const Call call("pthread_join");
  end_join(call.thread());
}

int join(const Call& call, pthread_t handle, void** result, TimeOut time_out) {
  Thread& caller = call.thread();
  Thread* const thread = host::threads.find(handle);
  if (thread == nullptr) {
    return ESRCH;
  }
  // A thread that has been cancelled is on its way out of its join.
  if (thread == &caller || (thread->joins == &caller && !is_leaving_join(*thread))) {
    return EDEADLK;
  }
  if (thread->detached || lifecycle_of(*thread).has_joiner) {
    return EINVAL;
  }
  lifecycle_of(*thread).has_joiner = true;
  caller.joins = thread;
  if (call.is_scheduled()) {
    host::run_report::note_join(*thread);
  }
  call.on_cancellation(cancel_join, nullptr);
  const int error = await_end(call, *thread, time_out);
  end_join(caller);
  if (error != 0) {
    return error;
  }
  if (thread->is_background() && call.is_scheduled()) {
    host::background::note_joined();
  }
  host::threads.release(*thread);
  return DRTS_REAL(pthread_join)(handle, result);
}

// The kernel's thread has neither the policy nor the affinity that the program gave.
void describe_scheduling(const Thread& thread, pthread_attr_t* attributes) {
  const Scheduling& scheduling = scheduling_of(thread);
  const sched_param parameters{thread.policy.priority};
  pthread_attr_setschedpolicy(attributes, scheduling.posix_policy & ~SCHED_RESET_ON_FORK);
  pthread_attr_setschedparam(attributes, &parameters);
  const cpu_set_t affinity = affinity_of(thread);
  pthread_attr_setaffinity_np(attributes, sizeof affinity, &affinity);
  pthread_attr_setinheritsched(
      attributes, scheduling.has_own_policy ? PTHREAD_EXPLICIT_SCHED : PTHREAD_INHERIT_SCHED);
}

}  // namespace

DRTS_INTERCEPTOR int pthread_create(pthread_t* handle, const pthread_attr_t* attributes,
                                    void* (*routine)(void*), void* argument) noexcept {
  const Call call(__func__);
  call.require_task();
  if (attributes != nullptr) {
    return create(call, handle, attributes, routine, argument);
  }
  pthread_attr_t defaults;
  if (pthread_getattr_default_np(&defaults) != 0) {
    return EAGAIN;
  }
  const int error = create(call, handle, &defaults, routine, argument);
  pthread_attr_destroy(&defaults);
  return error;
}

// The task ends later, in the thread's last destructor.
DRTS_INTERCEPTOR void pthread_exit(void* result) {
  {
    const Call call(__func__);
  }
  DRTS_REAL(pthread_exit)(result);
  __builtin_unreachable();
}

DRTS_INTERCEPTOR int pthread_join(pthread_t handle, void** result) {
  return join(Call(__func__, Call::kCancellationPoint), handle, result, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_tryjoin_np(pthread_t handle, void** result) noexcept {
  const int error = join(Call(__func__), handle, result, VirtualTime{0});
  return error == ETIMEDOUT ? EBUSY : error;
}

DRTS_INTERCEPTOR int pthread_timedjoin_np(pthread_t handle, void** result, const timespec* time) {
  return join(Call(__func__, Call::kCancellationPoint), handle, result,
              time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_clockjoin_np(pthread_t handle, void** result, clockid_t clock,
                                          const timespec* time) {
  const Call call(__func__, Call::kCancellationPoint);
  return is_wait_clock(clock) ? join(call, handle, result, time_out_at(clock, time)) : EINVAL;
}

DRTS_INTERCEPTOR int pthread_detach(pthread_t handle) noexcept {
  const Call call(__func__);
  call.require_task();
  Thread* const thread = host::threads.find(handle);
  if (thread == nullptr) {
    return ESRCH;
  }
  if (thread->detached || lifecycle_of(*thread).has_joiner) {
    return EINVAL;
  }
  thread->detached = true;
  if (thread->has_ended()) {
    host::threads.release(*thread);
  }
  return DRTS_REAL(pthread_detach)(handle);
}

DRTS_INTERCEPTOR int pthread_getattr_np(pthread_t handle, pthread_attr_t* attributes) noexcept {
  const Call call(__func__);
  const int error = DRTS_REAL(pthread_getattr_np)(handle, attributes);
  const Thread* const thread = call.is_task() ? host::threads.find(handle) : nullptr;
  if (error == 0 && thread != nullptr) {
    describe_scheduling(*thread, attributes);
  }
  return error;
}

DRTS_INTERCEPTOR int pthread_key_create(pthread_key_t* key, void (*destructor)(void*)) noexcept {
  const int error = __pthread_key_create(key, destructor);
  if (error == 0) {
    note_key(*key, destructor);
  }
  return error;
}

DRTS_INTERCEPTOR int pthread_setname_np(pthread_t handle, const char* name) noexcept {
  const Call call(__func__);
  port::go_home();
  const int error = DRTS_REAL(pthread_setname_np)(handle, name);
  Thread* const thread = call.is_task() ? host::threads.find(handle) : nullptr;
  if (thread == nullptr || error == ERANGE) {
    return error;
  }
  // Whether the kernel took the name too depends on /proc, and must not change the program's path.
  rename_task(*thread, name);
  return 0;
}

}  // namespace drts::posix
