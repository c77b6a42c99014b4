#include "observers/search/steering.h"

#include "core/departures.h"
#include "exec/preemption.h"
#include "exec/runtime.h"
#include "host/describe.h"
#include "host/ending.h"
#include "host/export.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "host/user_line.h"
#include "observers/search/access_log.h"
#include "observers/search/deeds.h"
#include "observers/search/sampler.h"
#include "observers/search/story_trace.h"
#include "observers/search/tear.h"
#include "observers/stuck_tasks.h"
#include "output/message.h"
#include "platform/thread_state.h"
#include "sandbox/state.h"
#include "signals/state.h"

// Places for a debugger's breakpoints. The thread is about to lose the CPU, at a preemption that
// the schedule file names.
DRTS_EXPORT __attribute__((noinline)) void __drts_preempted(unsigned number, unsigned count) {
  asm volatile("" : : "r"(number), "r"(count));
}
DRTS_EXPORT __attribute__((noinline)) void __drts_fatal_preemption() {
  asm volatile("");
}

namespace drts::host::steering {

constinit bool is_on = false;

namespace {

namespace explore = abi::explore;

constinit Schedule schedule;
constinit core::Departures departures;
constinit Tear tear;

// Null unless `drts explore` has asked for the run.
constinit explore::Exchange* exchange = nullptr;
constinit explore::Slice* open_slice = nullptr;

constinit bool is_departing = false;
constinit bool has_missed = false;
constinit size_t preemptions_passed = 0;

Build build_of(const abi::Module& module) {
  Build build{module.counter_version, module.counter, module.preempt};
  std::ranges::copy(slice(module.weights, 0, build.weights.size() - 1), build.weights.begin());
  return build;
}

bool is_same(const Build& a, const Build& b) {
  return a.counter_version == b.counter_version && a.counter == b.counter &&
         a.preempt == b.preempt && a.weights == b.weights;
}

void describe_difference(const char* source, const Build& found, const Build& wanted) {
  output::warning("%s was not built as the program of the schedule file was", source);
  const auto compare = [](const char* flag, auto a, auto b, const auto& names) {
    if (a != b) {
      output::detail("it has %s=%.*s, and the file needs %.*s", flag,
                     DRTS_TEXT(names[static_cast<size_t>(a)]),
                     DRTS_TEXT(names[static_cast<size_t>(b)]));
    }
  };
  compare("--drts-count", found.counter, wanted.counter, abi::kCounterNames);
  compare("--drts-preempt", found.preempt, wanted.preempt, abi::kPreemptNames);
  if (found.counter_version != wanted.counter_version) {
    output::detail("it has version %" PRIu32 " of the counter, and the file needs %" PRIu32,
                   found.counter_version, wanted.counter_version);
  }
  if (found.weights != wanted.weights) {
    output::detail("it has the weight %.*s, and the file needs %.*s",
                   DRTS_TEXT(first_difference(found.weights.data(), wanted.weights.data())),
                   DRTS_TEXT(first_difference(wanted.weights.data(), found.weights.data())));
  }
}

[[noreturn]] void end_in_hang(const char* limit) {
  output::flush_program_output();
  output::error("hang: the run has passed its limit of %s", limit);
  threads.for_each([](const Thread& thread) {
    if (thread.state == core::Task::State::kBlocked) {
      output::detail("%s waits%s", thread.name.c_str(), at_site(thread.site).c_str());
    } else if (&thread == self && !thread.has_ended()) {
      output::detail("%s is running%s", thread.name.c_str(), at_site(user_site(thread)).c_str());
    }
  });
  if (exchange != nullptr) {
    exchange->report.has_hung = 1;
  }
  end_process(trace::Ending::kStopped, kExitHang);
}

Ticks ticks_to_limit() {
  return schedule.tick_limit.value != 0 ? schedule.tick_limit - scheduler.ticks()
                                        : Ticks::infinite();
}

Point point_of(const Thread& thread) {
  return Point::at(thread.stats.ticks.value,
                   exec::part_of<access_log::LastCall>(thread).ticks == thread.stats.ticks);
}

// Null outside a search, and for a task that it does not see.
explore::Task* task_in_report(const Thread& thread) {
  return exchange != nullptr && thread.id < exchange->tasks.size ? &exchange->tasks.items[thread.id]
                                                                 : nullptr;
}

void reach(Thread& thread) {
  if (exec::preemption_is_disabled(thread)) {
    return;
  }
  if (ticks_to_limit() < Ticks{0}) {
    end_in_hang(Text<63>().format("%" PRId64 " ticks", schedule.tick_limit.value).c_str());
  }
  if (explore::Task* const task = task_in_report(thread)) {
    task->reached = point_of(thread);
  }
  while (departures.reach(scheduler, point_of(thread))) {
    is_departing = true;
    exec::dispatch(thread);
    is_departing = false;
  }
}

void reach_or_tear(Thread& thread, const exec::Entry& entry) {
  const bool writes = tear.fits(entry) && entry.site->access() == abi::Access::kWrite;
  if (tear.is_write_of(thread)) {
    tear.show_old();
    thread.torn_copy = tear.site();
    reach(thread);
    thread.torn_copy = nullptr;
    tear.finish_write();
  } else if (tear.fits(entry) &&
             departures.take_tear(thread, point_of(thread),
                                  writes ? Departure::Tear::kWrite : Departure::Tear::kRead)) {
    // What else is due here must not come between a write and the keeping of its old half.
    if (writes) {
      reach(thread);
      if (tear.fits(entry)) {
        tear.begin(thread, entry);
      }
      return;
    }
    tear.begin(thread, entry);
    reach(thread);
    tear.show_old();
    if (!tear.shows_old()) {
      tear.end();
    }
  } else {
    reach(thread);
  }
}

// A task that gets the CPU back as the first in the queue may not be the one that is to go next.
void sample(Thread& thread, const exec::Entry& entry) {
  if ((entry.call == nullptr && !access_log::is_shared(entry.address)) ||
      exec::preemption_is_disabled(thread) || !sampler::come_to_step(thread, entry)) {
    return;
  }
  while (const Thread* const next = sampler::is_on ? sampler::rival_of(thread) : nullptr) {
    const Departure departure = Departure::switch_to(next->id, thread.id, point_of(thread));
    sampler::is_on = departures.add(departure, /*may_chain=*/false);
    exchange->request.departures.add(departure);
    reach(thread);
  }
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

void end_slice(const Thread& thread, trace::Reason reason, VirtualTime stop) {
  report_task(thread);
  const uint32_t site = access_log::is_on ? access_log::note_switch(thread) : 0;
  if (explore::Slice* const slice = std::exchange(open_slice, nullptr)) {
    slice->end = point_of(thread);
    slice->stop_ns = stop.value;
    // A task that sets its own priority does so at its start, and its work comes after.
    slice->priority = thread.mutexes_held == 0 ? thread.priority : slice->priority;
    slice->site = site;
    slice->reason = reason;
    slice->departed = is_departing ? 1 : 0;
    if (stop.value < exchange->request.observe_from_ns) {
      merge_early_slice();
    }
  }
}

void pass_named_preemption(const Thread& thread) {
  const Schedule::Preemption& next = schedule.preemptions[preemptions_passed];
  if (next.task == thread.id && next.ticks == thread.stats.ticks) {
    tracer.write(trace::Story{
        .part = trace::Story::Part::kPreemption, .task = next.task, .ticks = next.ticks.value});
    __drts_preempted(static_cast<unsigned>(++preemptions_passed),
                     static_cast<unsigned>(schedule.preemption_count));
    if (preemptions_passed == schedule.preemption_count) {
      __drts_fatal_preemption();
    }
  }
}

}  // namespace

void read_schedule() {
  if (options.schedule.empty()) {
    return;
  }
  if (Problem problem; !schedule.read(options.schedule.c_str(), options, model, problem)) {
    refuse("%s", problem.c_str());
  }
  follows_older_rules = schedule.file_version < 2;
  departures.set(std::span(schedule.departures).first(schedule.departure_count),
                 follows_older_rules);
  is_on = true;
}

bool has_set_model() {
  return schedule.has_model;
}

void serve_if_asked(char** environment) {
  follow(serve_runs(environment));
}

void follow(const ServedRun& run) {
  exchange = run.exchange;
  if (exchange == nullptr) {
    return;
  }
  const explore::Request& request = exchange->request;
  options.schedule.parse(explore::kVariable);
  options.seed.value = request.seed;
  schedule.tick_limit = {request.tick_limit};
  schedule.time_limit = {request.time_limit_ns};
  departures.set(request.departures.view(), /*may_chain=*/false);
  is_on = true;
  if (run.observation != nullptr) {
    access_log::start(*run.observation, {request.observe_from_ns}, request.sampling.seed != 0);
  }
  deeds::is_on = request.explains != 0;
  if (request.sampling.seed != 0) {
    sampler::start(request.sampling);
  }
}

std::optional<VirtualTime> time_of_snapshot() {
  return exchange != nullptr && exchange->request.is_for_snapshot != 0
             ? std::optional(VirtualTime{exchange->request.observe_from_ns})
             : std::nullopt;
}

void note_snapshot(std::string_view why_not) {
  auto& text = exchange->report.why_no_snapshot;
  std::ranges::copy(slice(why_not, 0, text.size() - 1), text.begin());
  if (self != nullptr) {
    report_task(*self);
  }
}

void note_outside() {
  if (exchange != nullptr) {
    exchange->report.uses_outside = 1;
  }
}

void note_build(const abi::Module& module) {
  const Build build = build_of(module);
  const auto builds = std::span(schedule.builds).first(schedule.build_count);
  if (exchange != nullptr) {
    exchange->builds.add(build);
    access_log::note_build(module);
  } else if (!builds.empty() &&
             std::ranges::none_of(builds, [&](const Build& b) { return is_same(b, build); })) {
    describe_difference(module.source, build, builds.front());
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

void before_exit(Thread& thread) {
  exec::suspend(thread);
  if (!follows_older_rules && !scheduler.slice_is_spent() && departures.budget(thread) < Ticks{0}) {
    thread.site = nullptr;
    reach_or_tear(thread, {});
  }
  exec::resume(thread);
}

void end_torn_read(const Thread& thread, const exec::Entry& entry) {
  if (tear.is_read_of(thread) && tear.shows_old() && !tear.goes_on_at(entry)) {
    tear.end();
  }
}

void admit(Thread& thread) {
  departures.admit(scheduler, thread);
  if (thread.id == 0) {
    trace_explanation(schedule);
  }
  if (exchange == nullptr) {
    return;
  }
  exchange->tasks.add({{}, 0, point_of(*self), {}, {}, 0, self->id, thread.id, 0});
  report_task(thread);
  if (&thread == self) {
    begin_slice(thread, {}, std::nullopt);
  }
}

Ticks ticks_to_departure(const Thread& thread) {
  if (tear.is_read_of(thread)) {
    return {-1};
  }
  return exec::preemption_is_disabled(thread)
             ? Ticks::infinite()
             : std::min(departures.budget(thread), ticks_to_limit());
}

void enter(Thread& thread, const exec::Entry& entry) {
  if (sampler::is_on) {
    sample(thread, entry);
  }
  reach_or_tear(thread, entry);
  if (entry.call != nullptr) {
    if (access_log::is_on) {
      access_log::before_call(thread, entry.call);
    }
    exec::part_of<access_log::LastCall>(thread).ticks = thread.stats.ticks;
  }
}

void leave(Thread& thread) {
  if (access_log::is_on) {
    access_log::after_call(thread);
  }
  reach(thread);
}

void note_switch(Thread& from, const core::Decision& decision) {
  const core::Switch change = decision.change.value_or(core::Switch{});
  // Any other switch finds the copy whole, or not begun.
  if ((tear.is_write_of(from) && !is_departing) || (tear.is_read_of(from) && tear.shows_old())) {
    tear.end();
  }
  departures.note_switch(change, *decision.next);
  if (exchange != nullptr) {
    end_slice(from, change.reason, change.stop);
    begin_slice(thread_of(*decision.next), change.start, decision.release);
    report_progress();
  }
  is_departing = false;
  trace_departures(departures, change.start, /*is_end=*/false);
  if (preemptions_passed < schedule.preemption_count && trace::is_preemption(change.reason)) {
    pass_named_preemption(from);
  }
}

void check_time_limit() {
  if (schedule.time_limit.value != 0 && scheduler.now() > schedule.time_limit) {
    end_in_hang(Text<63>(format_ms(schedule.time_limit).view()).append(" of virtual time").c_str());
  }
}

void note_deadline_miss(const Thread& thread, VirtualTime deadline) {
  const VirtualTime late = scheduler.now() - deadline;
  if (has_missed || late <= departures.time_held(thread, scheduler.now())) {
    return;
  }
  has_missed = true;
  tracer.write(trace::Story{.part = trace::Story::Part::kMiss});
  if (exchange != nullptr) {
    exchange->report.missed_by_ns = late.value;
    exchange->report.missed_deadline_ns = deadline.value;
    exchange->report.missing_task = thread.id;
  }
}

void end_last_slice() {
  trace_departures(departures, scheduler.now(), /*is_end=*/true);
}

void finish(trace::Ending ending) {
  if (exchange == nullptr) {
    const auto hash = Text<16>().format("%016" PRIx64, scheduler.hash());
    if (!schedule.hash.empty() && !is_keyword(schedule.hash.view(), hash.view())) {
      output::warning("this run did not repeat the one in '%s'", options.schedule.c_str());
      output::detail("its schedule hash is %s, not %s: the source or the input has changed",
                     hash.c_str(), schedule.hash.c_str());
    }
    return;
  }
  // A signal finds the budget in a register, so the last slice has no known end.
  const Thread& last = thread_of(scheduler.current());
  if (ending != trace::Ending::kSignal) {
    end_slice(last, trace::Reason::kExit, scheduler.now());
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

}  // namespace drts::host::steering
