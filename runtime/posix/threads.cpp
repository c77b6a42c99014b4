// Creating, joining and naming threads.
#include <pthread.h>

#include "host/background.h"
#include "host/dispatch.h"
#include "host/lifecycle.h"
#include "host/naming.h"
#include "platform/real_function.h"
#include "posix/policy.h"
#include "posix/retry.h"

namespace drts::posix {
namespace {

// Fills in the thread from its attributes. Returns an error number.
int configure(Thread& thread, const Thread& creator, const pthread_attr_t* attributes) {
  int inherit = PTHREAD_INHERIT_SCHED;
  int detach_state = PTHREAD_CREATE_JOINABLE;
  sched_param parameters{creator.policy.priority};
  thread.posix_policy = creator.posix_policy;
  if (attributes != nullptr) {
    pthread_attr_getinheritsched(attributes, &inherit);
    pthread_attr_getdetachstate(attributes, &detach_state);
  }
  if (inherit == PTHREAD_EXPLICIT_SCHED) {
    pthread_attr_getschedpolicy(attributes, &thread.posix_policy);
    pthread_attr_getschedparam(attributes, &parameters);
  }
  thread.detached = detach_state == PTHREAD_CREATE_DETACHED;
  const std::optional<core::Policy> policy =
      to_policy(thread.posix_policy, parameters.sched_priority);
  if (is_idle_policy(thread.posix_policy)) {
    thread.role = Thread::Role::kDueForBackground;
  }
  thread.policy = policy.value_or(core::Policy{});
  return policy ? 0 : EINVAL;
}

// The real thread gets every attribute but the policy, which would need root.
int start(const Call& call, Thread& thread, const pthread_attr_t* attributes) {
  if (attributes == nullptr) {
    return host::start_thread(call, thread, nullptr);
  }
  pthread_attr_t without_policy = *attributes;
  pthread_attr_setinheritsched(&without_policy, PTHREAD_INHERIT_SCHED);
  return host::start_thread(call, thread, &without_policy);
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
  if (host::background::begin_join(call.thread())) {
    call.reschedule();
  }
  return retry(call, &thread, "thread", false, time_out,
               [&] { return thread.has_ended() ? 0 : EBUSY; });
}

int join(const Call& call, pthread_t handle, void** result, TimeOut time_out) {
  Thread& caller = call.thread();
  Thread* const thread = host::threads.find(handle);
  if (thread == nullptr) {
    return ESRCH;
  }
  if (thread == &caller || thread->joins == &caller) {
    return EDEADLK;
  }
  if (thread->detached || thread->has_joiner) {
    return EINVAL;
  }
  thread->has_joiner = true;
  caller.joins = thread;
  const int error = await_end(call, *thread, time_out);
  caller.joins = nullptr;
  thread->has_joiner = false;
  if (error != 0) {
    return error;
  }
  if (thread->is_background() && call.is_scheduled()) {
    host::background::note_joined();
  }
  host::threads.release(*thread);
  return DRTS_REAL(pthread_join)(handle, result);
}

}  // namespace

DRTS_INTERCEPTOR int pthread_create(pthread_t* handle, const pthread_attr_t* attributes,
                                    void* (*routine)(void*), void* argument) noexcept {
  const Call call(__func__);
  call.scheduler();
  const Thread& creator = call.thread();
  Thread* const thread = host::threads.allocate();
  if (thread == nullptr) {
    return EAGAIN;
  }
  thread->routine = routine;
  thread->argument = argument;
  int error = configure(*thread, creator, attributes);
  if (error == 0) {
    error = start(call, *thread, attributes);
  }
  if (error != 0) {
    host::threads.deallocate(*thread);
    return error;
  }
  *handle = thread->handle;
  host::want_kernel_priority(thread->policy.priority);
  return 0;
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
  return join(Call(__func__), handle, result, kNoTimeOut);
}

DRTS_INTERCEPTOR int pthread_tryjoin_np(pthread_t handle, void** result) noexcept {
  const int error = join(Call(__func__), handle, result, VirtualTime{0});
  return error == ETIMEDOUT ? EBUSY : error;
}

DRTS_INTERCEPTOR int pthread_timedjoin_np(pthread_t handle, void** result, const timespec* time) {
  return join(Call(__func__), handle, result, time_out_at(CLOCK_REALTIME, time));
}

DRTS_INTERCEPTOR int pthread_clockjoin_np(pthread_t handle, void** result, clockid_t clock,
                                          const timespec* time) {
  return join(Call(__func__), handle, result, time_out_at(clock, time));
}

DRTS_INTERCEPTOR int pthread_detach(pthread_t handle) noexcept {
  const Call call(__func__);
  call.scheduler();
  Thread* const thread = host::threads.find(handle);
  if (thread == nullptr) {
    return ESRCH;
  }
  if (thread->detached || thread->has_joiner) {
    return EINVAL;
  }
  thread->detached = true;
  if (thread->has_ended()) {
    host::threads.release(*thread);
  }
  return DRTS_REAL(pthread_detach)(handle);
}

DRTS_INTERCEPTOR int pthread_setname_np(pthread_t handle, const char* name) noexcept {
  const Call call(__func__);
  const int error = DRTS_REAL(pthread_setname_np)(handle, name);
  Thread* const thread = call.is_task() ? host::threads.find(handle) : nullptr;
  if (thread == nullptr || error == ERANGE) {
    return error;
  }
  // Whether the kernel took the name too depends on /proc, and must not change the program's path.
  host::rename_task(*thread, name);
  return 0;
}

}  // namespace drts::posix
