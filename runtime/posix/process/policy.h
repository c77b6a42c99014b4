// POSIX scheduling policies as the core's, and what the calls that set them share.
#pragma once

#include <sched.h>

#include "posix/call.h"
#include "posix/process/scheduling_state.h"

namespace drts::posix {

// Nothing if Linux would refuse the pair, were the caller root.
constexpr std::optional<core::Policy> to_policy(int policy, int priority) {
  using Kind = core::Policy::Kind;
  constexpr int kHighest = 99;
  policy &= ~SCHED_RESET_ON_FORK;
  if ((policy == SCHED_FIFO || policy == SCHED_RR) && priority >= 1 && priority <= kHighest) {
    return core::Policy{policy == SCHED_FIFO ? Kind::kFifo : Kind::kRoundRobin, priority};
  }
  if ((policy == SCHED_OTHER || policy == SCHED_BATCH || policy == SCHED_IDLE) && priority == 0) {
    return core::Policy{};
  }
  return std::nullopt;
}

constexpr bool is_idle_policy(int policy) {
  return (policy & ~SCHED_RESET_ON_FORK) == SCHED_IDLE;
}

// Each of these two returns an error number.

int set_policy(const Call& call, host::Thread& thread, int posix_policy,
               const core::Policy& policy);

// Gives a new thread its policy and affinity, from its attributes or its creator.
int inherit_scheduling(host::Thread& thread, const host::Thread& creator,
                       const pthread_attr_t& attributes);

// The task that a sched_* call means, or null if it means another process.
host::Thread* task_for(const Call& call, pid_t id);

// Gives act(task), or ESRCH if the thread is no live task.
template <typename Act>
int on_thread(pthread_t handle, Act act) {
  host::Thread* const thread = host::threads.find(handle);
  // When a background task ends must not show.
  return thread != nullptr && (thread->is_background() || !thread->has_ended()) ? act(*thread)
                                                                                : ESRCH;
}

}  // namespace drts::posix
