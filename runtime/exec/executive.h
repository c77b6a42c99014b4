// The functions of runtime.h, for one list of features.
#pragma once

#include <atomic>

#include "exec/preemption.h"
#include "exec/runtime.h"

namespace drts::exec {

// Gives the event to each feature in order, and skips the extra ones unless any is in use.
#define DRTS_TELL(event)                                      \
  do {                                                        \
    if (runtime.has_extras) [[unlikely]] {                    \
      (Features::event, ...);                                 \
    } else {                                                  \
      ((Features::kIsExtra ? void() : Features::event), ...); \
    }                                                         \
  } while (false)

// For what is rare, and would make a switch save more registers.
template <auto kFunction>
[[gnu::noinline]] auto out_of_line(Task& task) {
  return kFunction(task);
}

// Its members are inlined, so that a backtrace has the short names of runtime.h. Features get a
// copy of an Entry, so that it can stay in registers for the rest.
#pragma clang attribute push(__attribute__((always_inline)), apply_to = function)
template <typename... Features>
class Executive {
 public:
  static void suspend(Task& task, Ticks cost = {}) {
    running = nullptr;
    std::atomic_signal_fence(std::memory_order_seq_cst);
    DRTS_TELL(on_enter_runtime(task));
    // The budget is above the grant in uncounted code, and may be after an interrupt has polled.
    runtime.system.charge({std::max<int64_t>(task.granted - __drts_budget, 0) + cost.value});
  }

  static void enter(Task& task, const Entry& entry) {
    suspend(task, entry.cost);
    task.site = entry.site;
    DRTS_TELL(on_charge(task, Entry(entry)));
    if (!entry.may_switch) {
      return;
    }
    if (runtime.system.slice_is_spent()) [[unlikely]] {
      exec::reschedule(task);
    }
    DRTS_TELL(on_poll(task, Entry(entry)));
  }

  static void finish_call(Task& task) {
    DRTS_TELL(on_call_end(task));
    reschedule(task);
    DRTS_TELL(on_return(task));
  }

  static void resume(Task& task) {
    DRTS_TELL(on_resume(task));
    Ticks budget = std::min(budget_of(task), Ticks{abi::kMaxBudget});
    if (runtime.has_extras) [[unlikely]] {
      ((budget = std::min(budget, Features::next_stop(task))), ...);
    } else {
      ((budget = Features::kIsExtra ? budget : std::min(budget, Features::next_stop(task))), ...);
    }
    grant(task, budget.value);
    resume_uncounted(task);
  }

  static void resume_uncounted(Task& task) {
    DRTS_TELL(on_leave_runtime(task));
    std::atomic_signal_fence(std::memory_order_seq_cst);
    running = &task;
  }

  static void grant(Task& task, int64_t budget) {
    if (runtime.has_extras) [[unlikely]] {
      ((budget = Features::on_grant(task, budget)), ...);
    } else {
      ((budget = Features::kIsExtra ? budget : Features::on_grant(task, budget)), ...);
    }
    __drts_budget = task.granted = budget;
  }

  static void reschedule(Task& task) {
    if (!preemption_is_disabled(task)) [[likely]] {
      dispatch(task);
    }
  }

  static void dispatch(Task& task) {
    DRTS_TELL(on_dispatch(task));
    if (may_idle() || !runtime.system.goes_on()) {
      exec::decide_and_switch(task);
    }
  }

  static void decide_and_switch(Task& task) {
    if (task.state == core::Task::State::kExited) [[unlikely]] {
      out_of_line<dispatch_for_good>(task);
    } else if (Task* const next = decide(task, task)) {
      switch_to(task, *next);
      take_cpu(task);
    }
  }

  static void await_start(Task& task) {
    port::start(*task.context);
    DRTS_TELL(on_switched());
    take_cpu(task);
  }

  static void delegate(Task& task, Task& deputy) {
    deputy.deputy_for = &task;
    leave_for(task, deputy);
  }

  static void announce_add(Task& task) { (Features::on_add(task), ...); }
  static void announce_exit(Task& task) { DRTS_TELL(on_exit(task)); }
  static void announce_fork() { (Features::on_fork(), ...); }

  static void announce_end(End& end, End::Stage stage) {
    end.stage = stage;
    (Features::on_end(end), ...);
  }

  [[noreturn]] static void fail(trace::Ending ending, int status) {
    DRTS_TELL(on_failure(ending, status));
    __builtin_trap();
  }

 private:
  static bool may_idle() { return __builtin_expect((Features::may_idle() || ...), false); }

  // Ends the slice of `from`, if the core says so. Returns the task to switch to, or null if
  // `caller`, which is `from` or its deputy, has the CPU.
  static Task* decide(Task& from, Task& caller) {
    const bool for_mutex = from.mutex != nullptr;
    const std::optional<RealTime> real_stop = may_idle() ? out_of_line<idle>(from) : std::nullopt;
    Handoff& handoff = runtime.handoff;
    core::Decision& decision = handoff.decision;
    runtime.system.decide(from.site != nullptr ? from.site->id() : 0, decision);
    if (decision.next == nullptr) [[unlikely]] {
      DRTS_TELL(on_deadlock());
      __builtin_trap();
    }
    if (!decision.change) [[unlikely]] {
      if (decision.release) {
        DRTS_TELL(on_slice_end(from));
        DRTS_TELL(on_release(*decision.release, {}));
      }
      return nullptr;
    }

    DRTS_TELL(on_slice_end(from));
    handoff.from = &from;
    handoff.for_mutex = for_mutex;
    handoff.real_stop = real_stop;
    DRTS_TELL(on_switch(from, decision));
    handoff.reading.reset();
    if (decision.next != &caller) [[likely]] {
      return &task_of(*decision.next);
    }
    begin_slice(caller);
    return nullptr;
  }

  static void switch_to(Task& task, Task& next) {
    DRTS_TELL(on_switch_to(next));
    port::switch_to(*task.context, *next.context);
    DRTS_TELL(on_switched());
  }

  static void leave_for(Task& task, Task& next) {
    DRTS_TELL(on_switch_to(next));
    port::leave(*task.context, *next.context);
  }

  // For a task that has just been switched to.
  static void take_cpu(Task& task) {
    if (task.deputy_for != nullptr) [[unlikely]] {
      out_of_line<deputize>(task);
    } else {
      begin_slice(task);
    }
  }

  // The task that gains the CPU waits for its own release, so that is one timer wake-up away.
  static void begin_slice(Task& task) {
    const Handoff& handoff = runtime.handoff;
    DRTS_TELL(on_arrival(handoff));
    if (handoff.decision.release) {
      DRTS_TELL(on_release(*handoff.decision.release, handoff.change().start));
      handoff.reading.reset();
    }
    handoff.from->is_leaving = false;
    DRTS_TELL(on_slice_start(task, handoff));
  }

  // For a task that has exited, and so will not be switched back to.
  static void dispatch_for_good(Task& task) {
    task.is_leaving = true;
    DRTS_TELL(on_slice_end(task));
    if (!runtime.system.idle_end() || !(Features::take_over_dispatch(task) || ...)) {
      leave_for(task, *decide(task, task));
    }
  }

  // Dispatches in place of exited tasks, and returns when the deputy itself has the CPU.
  static void deputize(Task& task) {
    while (Task* const from = std::exchange(task.deputy_for, nullptr)) {
      Task* const next = decide(*from, task);
      if (next == nullptr) {
        return;
      }
      switch_to(task, *next);
    }
    begin_slice(task);
  }

  // Lets the features spend the idle time. If there is any, gives the real time at which it began.
  static std::optional<RealTime> idle(Task& from) {
    std::optional<RealTime> real_stop;
    if (from.state != core::Task::State::kReady && runtime.system.idle_end()) {
      DRTS_TELL(on_slice_end(from));
      real_stop = port::now();
    }
    if ((Features::idle() || ...)) {
      DRTS_TELL(on_idled());
    }
    return real_stop;
  }
};
#pragma clang attribute pop
#undef DRTS_TELL

}  // namespace drts::exec
