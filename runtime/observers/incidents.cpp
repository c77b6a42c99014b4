#include "observers/incidents.h"

#include "host/describe.h"
#include "host/user_line.h"
#include "observers/intervals.h"
#include "observers/search/steering.h"
#include "output/message.h"
#include "platform/real_time.h"
#include "realtime/release.h"

namespace drts::host {
namespace {

[[gnu::noinline]] void trace_incident(const Thread& thread, trace::Problem problem,
                                      int64_t late_ns) {
  tracer.write(trace::Incident{thread.id, problem, scheduler.now().value, late_ns});
}

// A program with no timer and no priority has nothing that could be late.
bool keeps_time() {
  bool keeps = has_had_release();
  threads.for_each([&](const Thread& thread) { keeps |= !thread.is_ordinary(); });
  return keeps;
}

void note_deadline_miss(const Thread& thread, VirtualTime deadline) {
  const VirtualTime late = scheduler.now() - deadline;
  ++totals.deadline_misses;
  if (steering::is_on) {
    steering::note_deadline_miss(thread, deadline);
  }
  trace_incident(thread, trace::Problem::kDeadlineMiss, late.value);
  if (thread.stats.deadline_misses == 1) {
    note_uncounted_time();
    output::warning("deadline miss: %s was still at work %s after its deadline at %s",
                    thread.name.c_str(), format_ms(late).c_str(), format_ms(deadline).c_str());
    output::detail("its later misses are counted in the summary");
  }
}

[[gnu::noinline]] void judge_job(Thread& thread, const core::EndedJob& job) {
  if (!options.clock.is_virtual && !job.deadline.is_infinite()) {
    const RealTime late = platform::real_now() - real_time_of(job.deadline);
    if (late.value > 0) {
      ++exec::part_of<TaskIncidents>(thread).real_deadline_misses;
      ++totals.real_deadline_misses;
      trace_incident(thread, trace::Problem::kRealDeadlineMiss, late.value);
    }
  }
  if (job.end > job.deadline) {
    note_deadline_miss(thread, job.deadline);
  }
  if (tracer.active()) {
    tracer.write(trace::Job{.task = thread.id,
                            .ticks = thread.stats.ticks.value,
                            .release_ns = job.release.value,
                            .end_ns = job.end.value,
                            .deadline_ns = job.deadline.is_infinite() ? -1 : job.deadline.value});
  }
}

void note_ended_job(Thread& thread) {
  const core::EndedJob* const job = scheduler.take_ended_job();
  if (job != nullptr && (!job->deadline.is_infinite() || tracer.active())) {
    judge_job(thread, *job);
  }
}

[[gnu::noinline]] void trace_join(const Thread& thread) {
  tracer.write(trace::Wait{.task = thread.id,
                           .what = trace::WaitKind::kJoin,
                           .virtual_ns = scheduler.now().value,
                           .until_ns = -1});
}

// Counts the jobs that are overdue and never got to finish.
void abandon_jobs() {
  threads.for_each([](Thread& thread) {
    if (scheduler.abandon_job(thread, is_past_the_end(scheduler.now()))) {
      note_deadline_miss(thread, thread.deadline());
    }
  });
}

void note_blocking(const Thread& thread, VirtualTime delay, const Thread& culprit) {
  totals.blocking += delay;
  Text<511> call;
  if (culprit.site_names_call && culprit.site != nullptr) {
    call.format("%.200s%s", culprit.site->object(), at_site(user_site(culprit)).c_str());
  }
  tracer.write(
      trace::Incident{thread.id, trace::Problem::kBlocking, scheduler.now().value, delay.value},
      call.view());
}

void note_starvation(const Thread& thread) {
  trace_incident(thread, trace::Problem::kStarvation, 0);
  output::warning("starvation at %s: %s got an empty budget %" PRIu32 " times in a row",
                  format_ms(scheduler.now()).c_str(), thread.name.c_str(),
                  core::System::kStarvationStreak);
  output::detail("the gaps that higher priorities leave hold fewer than b + G = %" PRId64
                 " + %" PRId64 " ticks",
                 thread.wcei.b.value, scheduler.poll_bound().value);
  output::detail("lengthen their periods, or use a model with a greater a or a smaller b");
}

// Warns of the incidents that are only worth a total.
void report_totals() {
  if (totals.overruns != 0 && keeps_time()) {
    output::warning("%" PRIu64 " overrun%s: real time was up to %s past virtual time",
                    totals.overruns, totals.overruns == 1 ? "" : "s",
                    format_ms(totals.worst_overrun).c_str());
    output::detail(
        "the schedule is unchanged; the machine is busy, or slower than the model says%s",
        scheduler.has_several_cpus() ? ", or its one CPU cannot keep up with the virtual ones"
                                     : "");
  }
}

}  // namespace

void end_job(Thread& thread, VirtualTime deadline) {
  scheduler.end_job(deadline);
  note_ended_job(thread);
}

void split_job(Thread& thread, VirtualTime deadline, VirtualTime release) {
  scheduler.split_job(deadline, release);
  note_ended_job(thread);
}

[[gnu::always_inline]] void trace_ended_job(Thread& thread) {
  note_ended_job(thread);
  if (thread.joins != nullptr && thread.state == core::Task::State::kBlocked) [[unlikely]] {
    trace_join(thread);
  }
}

void check_overrun(const Thread& from, const Thread& to, RealTime at_stop, RealTime at_start) {
  const RealTime late = std::max(at_stop, at_start);
  if (!options.clock.is_virtual && late > model.tolerance()) [[unlikely]] {
    ++totals.overruns;
    totals.worst_overrun = std::max(totals.worst_overrun, late);
    trace_incident(at_stop > model.tolerance() ? from : to, trace::Problem::kOverrun, late.value);
  }
}

[[gnu::noinline]] void note_delays(const core::Decision& decision) {
  for (const core::Task* late = decision.delayed; late != nullptr; late = late->next_delayed) {
    note_blocking(thread_of(*late), late->delay, thread_of(*late->delayed_by));
  }
  if (decision.starved != nullptr) {
    note_starvation(thread_of(*decision.starved));
  }
}

void Incidents::on_end(exec::End& end) {
  if (end.stage == exec::End::Stage::kReport) {
    report_totals();
  }
  if (end.stage != exec::End::Stage::kLastSlice || !end.has_cpu) {
    return;
  }
  abandon_jobs();
  if (end.ending == trace::Ending::kExit && end.by_running_task) {
    check_overrun(*self, *self, platform::real_now() - real_time_of(scheduler.now()), {});
  }
}

}  // namespace drts::host
