// POSIX scheduling policies as the core's.
#pragma once

#include <sched.h>

#include "core/task.h"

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

}  // namespace drts::posix
