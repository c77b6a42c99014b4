#include "observers/search/steering.h"

#include "core/departures.h"
#include "exec/preemption.h"
#include "exec/runtime.h"
#include "host/describe.h"
#include "host/ending.h"
#include "host/input_mode.h"
#include "host/user_line.h"
#include "observers/search/access_log.h"
#include "observers/search/deeds.h"
#include "observers/search/run_report.h"
#include "observers/search/sampler.h"
#include "observers/search/schedule_file.h"
#include "observers/search/tear.h"
#include "output/message.h"

namespace drts::host::steering {

constinit bool is_on = false;

namespace {

using access_log::point_of;

constinit core::Departures departures;
constinit Tear tear;

// Past these the run hangs. 0 is no limit.
constinit Ticks tick_limit;
constinit VirtualTime time_limit;

// Null unless `drts explore` has asked for the run.
constinit abi::explore::Request* request = nullptr;

constinit bool is_departing = false;
constinit bool has_missed = false;

Build build_of(const abi::Module& module) {
  Build build{module.counter_version, module.counter, module.preempt};
  std::ranges::copy(slice(module.weights, 0, build.weights.size() - 1), build.weights.begin());
  return build;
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
  run_report::note_hang();
  end_process(trace::Ending::kStopped, kExitHang);
}

Ticks ticks_to_limit() {
  return tick_limit.value != 0 ? tick_limit - scheduler.ticks() : Ticks::infinite();
}

void reach(Thread& thread) {
  if (exec::preemption_is_disabled(thread)) {
    return;
  }
  if (ticks_to_limit() < Ticks{0}) {
    end_in_hang(Text<63>().format("%" PRId64 " ticks", tick_limit.value).c_str());
  }
  run_report::note_point(thread);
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
    request->departures.add(departure);
    reach(thread);
  }
}

}  // namespace

void read_schedule() {
  if (options.schedule.empty()) {
    return;
  }
  schedule_file::read();
  const Schedule& file = schedule_file::schedule;
  tick_limit = file.tick_limit;
  time_limit = file.time_limit;
  departures.set(std::span(file.departures).first(file.departure_count), follows_older_rules);
  is_on = true;
}

void serve_if_asked(char** environment) {
  follow(serve_runs(environment));
}

void follow(const ServedRun& run) {
  if (run.exchange == nullptr) {
    return;
  }
  run_report::start(*run.exchange);
  request = &run.exchange->request;
  options.schedule.parse(abi::explore::kVariable);
  options.seed.value = request->seed;
  tick_limit = {request->tick_limit};
  time_limit = {request->time_limit_ns};
  departures.set(request->departures.view(), /*may_chain=*/false);
  is_on = true;
  if (run.observation != nullptr) {
    access_log::start(*run.observation, {request->observe_from_ns}, request->sampling.seed != 0);
  }
  deeds::is_on = request->explains != 0;
  if (request->sampling.seed != 0) {
    sampler::start(request->sampling);
  }
}

std::optional<VirtualTime> time_of_snapshot() {
  return request != nullptr && request->is_for_snapshot != 0
             ? std::optional(VirtualTime{request->observe_from_ns})
             : std::nullopt;
}

void note_build(const abi::Module& module) {
  const Build build = build_of(module);
  schedule_file::check_build(module.source, build);
  run_report::note_build(build);
  access_log::note_build(module);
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
    schedule_file::trace_explanation();
  }
  run_report::add_task(thread);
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
  run_report::note_switch(from, decision, std::exchange(is_departing, false));
  schedule_file::trace_departures(departures, change.start, /*is_end=*/false);
  if (trace::is_preemption(change.reason)) {
    schedule_file::note_preemption(from);
  }
}

void check_time_limit() {
  if (time_limit.value != 0 && scheduler.now() > time_limit) {
    end_in_hang(Text<63>(format_ms(time_limit).view()).append(" of virtual time").c_str());
  }
}

void note_deadline_miss(const Thread& thread, VirtualTime deadline) {
  const VirtualTime late = scheduler.now() - deadline;
  if (has_missed || late <= departures.time_held(thread, scheduler.now())) {
    return;
  }
  has_missed = true;
  tracer.write(trace::Story{.part = trace::Story::Part::kMiss});
  run_report::note_deadline_miss(thread, deadline);
}

void end_last_slice() {
  schedule_file::trace_departures(departures, scheduler.now(), /*is_end=*/true);
}

void finish(trace::Ending ending) {
  schedule_file::check_hash();
  run_report::finish(ending, is_departing);
}

}  // namespace drts::host::steering
