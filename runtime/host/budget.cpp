#include "host/budget.h"

#include "host/cancellation.h"
#include "host/debugger.h"
#include "host/departing.h"
#include "host/held_preemption.h"
#include "host/intervals.h"
#include "host/outside.h"
#include "host/runtime_lock.h"
#include "host/starvation.h"
#include "host/watchdog.h"

namespace drts::host {
namespace {

// The ticks until the host needs a poll for its own ends. Such a poll changes no schedule.
int64_t ticks_to_next_duty(const Thread& thread) {
  int64_t most = std::min(watchdog::note_resuming(), starvation::budget(thread).value);
  if (has_background) {
    // A background task may wake a task that should preempt this one, which must poll to see it.
    most = std::min(most, int64_t{1} << 18);
  }
  if (options.until.ns) {
    most = std::min(most, scheduler.ticks_until({*options.until.ns}).value);
  }
  if (outside::is_listening) {
    most = std::min(most, scheduler.ticks_until(outside::next_look).value);
  }
  return std::min(most, abi::kMaxBudget);
}

}  // namespace

void grant(Thread& thread, int64_t budget) {
  thread.granted = departing::is_on ? departing::grant(thread, budget) : budget;
  __drts_budget = thread.granted;
}

void resume(Thread& thread) {
  const int64_t most = ticks_to_next_duty(thread);
  if (thread.cancellation.held) [[unlikely]] {
    cancellation::release(thread);
  }
  if (times_intervals()) {
    continue_interval(thread);
  }
  int64_t budget = std::min(budget_of(thread).value, most);
  if (debugger::is_attached()) [[unlikely]] {
    budget = debugger::note_resumption(thread, budget);
  }
  grant(thread, budget);
  unlock_runtime();
  std::atomic_signal_fence(std::memory_order_seq_cst);
  running = &thread;
}

void suspend(Thread& thread) {
  running = nullptr;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  lock_runtime();
  if (thread.cancellation.armed) [[unlikely]] {
    cancellation::hold(thread);
  }
  // The budget is above the grant in uncounted code, and may be after a signal handler has polled.
  scheduler.charge({std::max<int64_t>(thread.granted - __drts_budget, 0)});
}

}  // namespace drts::host
