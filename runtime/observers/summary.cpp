#include "observers/summary.h"

#include "background/tasks.h"
#include "drts/format/summary.h"
#include "host/describe.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "observers/incidents.h"
#include "observers/loop_deadlines.h"
#include "output/json_writer.h"
#include "output/message.h"
#include "platform/real_time.h"
#include "port/linux/threads.h"
#include "realtime/release.h"

namespace drts::host {
namespace {

// As the program declares it, or else as the model gives it, or else as the task's loop keeps it.
VirtualTime period_of(const Thread& thread) {
  if (thread.is_periodic()) {
    return thread.period;
  }
  if (thread.has_reservation()) {
    return thread.policy.reservation.period;
  }
  const ModelTiming* const timing = model.timing_of(thread.name.view());
  return timing != nullptr && timing->period.value != 0 ? timing->period
                                                        : loop_deadlines::period_of(thread);
}

void write_task(output::JsonWriter& json, const Thread& thread) {
  json.open(nullptr, '{');
  json.count("id", thread.id);
  json.text("name", thread.name.view());
  json.text("policy", policy_name(thread));
  json.number("priority", thread.policy.priority);
  json.number("period_ns", period_of(thread).value);
  json.number("ticks", thread.stats.ticks.value);
  json.count("jobs", thread.stats.jobs);
  json.count("preemptions", thread.stats.preemptions);
  json.count("deadline_misses", thread.stats.deadline_misses);
  json.count("real_deadline_misses", exec::part_of<TaskIncidents>(thread).real_deadline_misses);
  json.number("worst_response_ns", thread.stats.worst_response.value);
  json.number("blocking_ns", thread.stats.blocking.value);
  json.count("empty_budgets", thread.stats.empty_budgets);
  json.close('}');
}

void write_run(output::JsonWriter& json, trace::Ending ending, int status) {
  json.number("version", kSummaryVersion);
  json.text("schedule_hash", Text<16>().format("%016" PRIx64, scheduler.hash()).view());
  json.number("ticks", scheduler.ticks().value);
  json.count("switches", scheduler.switches());
  json.count("user_switches", port::count_user_switches());
  json.count("preemptions", scheduler.preemptions());
  json.number("virtual_ns", scheduler.now().value);
  json.number("busy_ns", scheduler.busy_time().value);
  json.number("real_ns", platform::real_now().value);
  json.number("cpu_ns", platform::cpu_time_used().value);
  json.number("spin_ns", time_spun().value);
  json.number("background_ns", background::cpu_time().value);
  json.count("overruns", totals.overruns);
  json.number("worst_overrun_ns", totals.worst_overrun.value);
  json.count("deadline_misses", totals.deadline_misses);
  json.count("real_deadline_misses", totals.real_deadline_misses);
  json.number("blocking_ns", totals.blocking.value);
  json.literal("repeatable", unrepeatable_causes().empty() ? "true" : "false");
  json.open("unrepeatable", '[');
  for (const char* cause : unrepeatable_causes()) {
    json.text(nullptr, cause);
  }
  json.close(']');
  json.text("ending", trace::kEndingNames[static_cast<size_t>(ending)]);
  json.number("status", status);
  json.text("clock", options.clock.is_virtual ? "virtual" : "real");
  json.number("cpus", scheduler.cpu_count());
  json.count("seed", options.seed.value);
  json.number("epoch", calendar_epoch.value / kNsPerSecond);
  json.literal("rate", format_rate(model.wcei(0).rate).view());
  json.number("poll_bound", scheduler.poll_bound().value);
}

}  // namespace

void Summary::on_fork() {
  summary_file.close();
}

void Summary::on_end(exec::End& end) {
  if (end.stage != exec::End::Stage::kSummary || summary_file.path() == nullptr) {
    return;
  }
  output::JsonWriter json(summary_file.is_open() ? summary_file.fd() : -1);
  json.open(nullptr, '{');
  write_run(json, end.ending, end.status);
  json.count("other_tasks", threads.entered() - std::min(threads.entered(), ThreadTable::kListed));
  json.open("tasks", '[');
  threads.for_each([&](const Thread& thread) {
    if (thread.id < ThreadTable::kListed) {
      write_task(json, thread);
    }
  });
  json.close(']');
  json.close('}');
  if (!json.finish()) {
    output::error("cannot write the summary '%s': %s", summary_file.path(), describe_errno(errno));
    end.is_faulty = true;
  }
}

}  // namespace drts::host
