// The executive: runs the core's decisions on a port. It charges a task's ticks, asks the core who
// runs, switches, and grants the next budget.
//
// Whoever wires the features together defines these functions, from executive.h. Only the running
// task may call them, for itself, unless they say otherwise.
#pragma once

#include "exec/feature.h"

// The variables of the ABI in drts/abi/abi.h.
extern "C" {
extern __attribute__((visibility("default"))) __thread int64_t __drts_budget;
extern __attribute__((visibility("default"))) __thread const drts::abi::Site* __drts_call_site;
}

namespace drts::exec {

// It is valid before any constructor has run.
struct Runtime {
  core::System system;
  Handoff handoff;
  bool has_extras = false;  // See Feature::kIsExtra. Nothing clears it.
};
inline constinit Runtime runtime;

// The calling task, while it has the CPU and executes the program's code.
inline constinit thread_local Task* running = nullptr;

// Takes the task out of the program's code, and charges the ticks that it has executed.
void suspend(Task& task);
// The same at a poll or a call. If its slice is spent, this returns when it has the CPU again.
void enter(Task& task, const Entry& entry);
// Comes at the end of a call that may switch.
void finish_call(Task& task);

// Lets the task execute the program's code: with a new budget, or with the one that it had.
void resume(Task& task);
void resume_uncounted(Task& task);
// Replaces the budget that `resume` has just given.
void grant(Task& task, int64_t budget);

// Asks the core who runs. Returns when the task does, or at once if it has exited.
void dispatch(Task& task);
// The slow part of dispatch, for when the task may have to give up the CPU or wait for a release.
[[gnu::noinline]] void decide_and_switch(Task& task);
// As dispatch, unless the task has preemption disabled.
void reschedule(Task& task);
// For a new task: returns when it is first dispatched.
void await_start(Task& task);
// For a task that has exited: has `deputy`, which is suspended, dispatch in its place.
void delegate(Task& task, Task& deputy);

// These tell the features. Any thread may call the last two.
void announce_add(Task& task);
void announce_exit(Task& task);
void announce_fork();
void announce_end(End& end, End::Stage stage);
[[noreturn]] void fail(trace::Ending ending, int status);

// Calls visit(move) for each change of a CPU's task in the last switch, in order of time. It may be
// called from Feature::on_switch on. The move of a lone CPU is made up here and not in the core, so
// that a switch which nobody watches does not pay for it.
template <typename Visit>
void for_each_move(Visit visit) {
  if (runtime.system.has_several_cpus()) {
    std::ranges::for_each(runtime.system.moves(), visit);
    return;
  }
  const Handoff& handoff = runtime.handoff;
  visit(core::Move{.from = handoff.from,
                   .to = handoff.decision.next,
                   .stop = handoff.change().stop,
                   .start = handoff.change().start,
                   .release = handoff.decision.release,
                   .reason = handoff.change().reason,
                   .for_mutex = handoff.for_mutex});
}

// The task's ticks, with those that have not been charged yet.
inline Ticks executed_ticks(const Task& task) {
  return task.stats.ticks + Ticks{task.granted - __drts_budget};
}

}  // namespace drts::exec
