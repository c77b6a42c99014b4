#include "host/held_preemption.h"

#include "host/budget.h"
#include "host/export.h"

namespace drts::host {
namespace {

constexpr Ticks kLongestHold{int64_t{1} << 30};

bool is_counting() {
  return running != nullptr && __drts_budget <= abi::kMaxBudget;
}

}  // namespace

void hold_preemption() {
  if (preemption_hold.depth++ == 0 && is_counting()) {
    preemption_hold.until = executed_ticks(*running) + kLongestHold;
  }
}

// libc may not have let go of its lock yet, so it is the next poll that decides.
void release_preemption() {
  if (--preemption_hold.depth == 0 && std::exchange(preemption_hold.has_changed_budget, false) &&
      is_counting()) {
    running->granted -= __drts_budget + 1;
    __drts_budget = -1;
  }
}

}  // namespace drts::host

DRTS_EXPORT void __drts_hold() {
  drts::host::hold_preemption();
}

DRTS_EXPORT void __drts_release() {
  drts::host::release_preemption();
}
