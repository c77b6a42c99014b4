#include "observers/search/run_report.h"

#include "host/repeatability.h"
#include "observers/search/access_log.h"
#include "observers/search/deeds.h"
#include "observers/stuck_tasks.h"
#include "platform/thread_state.h"
#include "sandbox/state.h"
#include "signals/state.h"

namespace drts::host::run_report {
namespace {

namespace explore = abi::explore;
using access_log::point_of;

// Null unless `drts explore` has asked for the run.
constinit explore::Exchange* exchange = nullptr;
constinit explore::Slice* open_slice = nullptr;

// Null outside a search, and for a task that it does not see.
explore::Task* task_in_report(const Thread& thread) {
  return exchange != nullptr && thread.id < exchange->tasks.size ? &exchange->tasks.items[thread.id]
                                                                 : nullptr;
}

void report_task(const Thread& thread) {
  if (explore::Task* const task = task_in_report(thread)) {
    task->name = {};
    std::ranges::copy(thread.name.view(), task->name.begin());
    task->ticks = thread.stats.ticks.value;
  }
}

void report_progress() {
  explore::Report& report = exchange->report;
  report.hash = scheduler.hash();
  report.ticks = scheduler.ticks().value;
  report.virtual_ns = scheduler.now().value;
  report.uses_outside |= sandbox::shares_live_object ? 1 : 0;
}

void begin_slice(const Thread& thread, VirtualTime start, std::optional<VirtualTime> release) {
  open_slice = exchange->slices.add({
      .begin = point_of(thread),
      .end = explore::Slice::kOpen,
      .start_ns = start.value,
      .stop_ns = start.value,
      .release_ns = release.value_or(VirtualTime{-1}).value,
      .priority = thread.priority,
      .cpus = thread.cpus & scheduler.cpus(),
      .task = thread.id,
      .site = 0,
      .reason = trace::Reason::kExit,
      .takes_turns = thread.policy.kind == core::Policy::Kind::kRoundRobin,
      .timed_out = release && thread.timed_out,
      .departed = 0,
      .cpu = thread.cpu,
  });
}

// Before the window of the search, each task keeps one slice for all that have ended.
void merge_early_slice() {
  auto& slices = exchange->slices;
  const explore::Slice& last = slices.items[slices.size - 1];
  for (explore::Slice& slice : std::span(slices.items).first(slices.size - 1)) {
    if (slice.task == last.task) {
      slice.end = last.end;
      slice.reason = last.reason;
      slice.priority = last.priority;
      --slices.size;
      return;
    }
  }
}

void end_slice(const Thread& thread, trace::Reason reason, VirtualTime stop, bool has_departed) {
  report_task(thread);
  const uint32_t site = access_log::is_on ? access_log::note_switch(thread) : 0;
  if (explore::Slice* const slice = std::exchange(open_slice, nullptr)) {
    slice->end = point_of(thread);
    slice->stop_ns = stop.value;
    // A task that sets its own priority does so at its start, and its work comes after.
    slice->priority = thread.mutexes_held == 0 ? thread.priority : slice->priority;
    slice->site = site;
    slice->reason = reason;
    slice->departed = has_departed ? 1 : 0;
    if (stop.value < exchange->request.observe_from_ns) {
      merge_early_slice();
    }
  }
}

}  // namespace

void start(explore::Exchange& given) {
  exchange = &given;
}

void note_build(const Build& build) {
  if (exchange != nullptr) {
    exchange->builds.add(build);
  }
}

void add_task(const Thread& thread) {
  if (exchange == nullptr) {
    return;
  }
  exchange->tasks.add({{}, 0, point_of(*self), {}, {}, 0, self->id, thread.id, 0});
  report_task(thread);
  if (&thread == self) {
    begin_slice(thread, {}, std::nullopt);
  }
}

void note_routine(const Thread& thread, const void* routine, const void* argument) {
  const auto address = reinterpret_cast<uintptr_t>(routine);
  if (explore::Task* const task = task_in_report(thread);
      task != nullptr && platform::is_in_executable_code(address)) {
    task->routine = address;
  } else {
    deeds::note_origin(thread.id, argument);
  }
}

void note_join(const Thread& thread) {
  if (explore::Task* const task = task_in_report(thread)) {
    task->joiner = self->id;
    task->joined_at = Point::at(self->stats.ticks.value);
  }
}

void note_point(const Thread& thread) {
  if (explore::Task* const task = task_in_report(thread)) {
    task->reached = point_of(thread);
  }
}

void note_switch(const Thread& from, const core::Decision& decision, bool has_departed) {
  if (exchange != nullptr) {
    const core::Switch change = decision.change.value_or(core::Switch{});
    end_slice(from, change.reason, change.stop, has_departed);
    begin_slice(thread_of(*decision.next), change.start, decision.release);
    report_progress();
  }
}

void note_deadline_miss(const Thread& thread, VirtualTime deadline) {
  if (exchange != nullptr) {
    exchange->report.missed_by_ns = (scheduler.now() - deadline).value;
    exchange->report.missed_deadline_ns = deadline.value;
    exchange->report.missing_task = thread.id;
  }
}

void note_hang() {
  if (exchange != nullptr) {
    exchange->report.has_hung = 1;
  }
}

void note_outside() {
  if (exchange != nullptr) {
    exchange->report.uses_outside = 1;
  }
}

void note_snapshot(std::string_view why_not) {
  if (exchange == nullptr) {
    return;
  }
  auto& text = exchange->report.why_no_snapshot;
  std::ranges::copy(slice(why_not, 0, text.size() - 1), text.begin());
  if (self != nullptr) {
    report_task(*self);
  }
}

void finish(trace::Ending ending, bool has_departed) {
  if (exchange == nullptr) {
    return;
  }
  // A signal finds the budget in a register, so the last slice has no known end.
  const Thread& last = thread_of(scheduler.current());
  if (ending != trace::Ending::kSignal) {
    end_slice(last, trace::Reason::kExit, scheduler.now(), has_departed);
  }
  deeds::note_fault(signals::fault_address);
  report_task(last);
  report_progress();
  threads.for_each([&](const Thread& thread) {
    if (explore::Task* const task = task_in_report(thread)) {
      task->is_stuck = ending == trace::Ending::kStopped && is_stuck(thread);
    }
  });
  explore::Report& report = exchange->report;
  if (!unrepeatable_causes().empty()) {
    std::ranges::copy(slice(unrepeatable_causes().front(), 0, report.why_unrepeatable.size() - 1),
                      report.why_unrepeatable.begin());
  }
  report.ending = ending;
  report.has_ended = 1;
}

}  // namespace drts::host::run_report
