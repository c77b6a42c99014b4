#include "summary/overview.h"

#include <algorithm>
#include <span>

#include "support/strings.h"
#include "support/table.h"

namespace drts::tool {
namespace {

constexpr size_t kMaxRows = 20;

std::string times_of(const Summary& summary) {
  const auto part = [](int64_t ns, const char* what) {
    return ns != 0 ? ", " + milliseconds(ns) + " " + what : "";
  };
  const std::string times = milliseconds(summary.virtual_ns) + " virtual (" +
                            milliseconds(summary.busy_ns) + " busy), " +
                            milliseconds(summary.real_ns) + " real";
  // Firmware has no CPU time.
  return summary.cpu_ns == 0 ? times
                             : times + " (" + milliseconds(summary.cpu_ns) + " of CPU" +
                                   part(summary.spin_ns, "spinning") +
                                   part(summary.background_ns, "in the background") + ")";
}

std::string lateness_of(const Summary& summary) {
  std::string text = count_of(summary.deadline_misses, "deadline miss", "deadline misses");
  if (summary.blocking_ns != 0) {
    text += ", " + milliseconds(summary.blocking_ns) + " of blocking";
  }
  if (summary.clock == "real") {
    text += "; in real time " + count_of(summary.real_deadline_misses, "miss", "misses") + " and " +
            count_of(summary.overruns, "overrun");
    if (summary.overruns != 0) {
      text += " (worst " + milliseconds(summary.worst_overrun_ns) + ")";
    }
  }
  return text;
}

Table::Row row_of(const TaskSummary& task) {
  return {task.name,
          task.priority != 0 ? task.policy + " " + std::to_string(task.priority) : task.policy,
          task.period_ns != 0 ? milliseconds(task.period_ns) : "-",
          std::to_string(task.jobs),
          std::to_string(task.ticks),
          std::to_string(task.preemptions),
          task.worst_response_ns != 0 ? milliseconds(task.worst_response_ns) : "-",
          std::to_string(task.deadline_misses)};
}

std::string tasks_of(const Summary& summary) {
  Table table(
      {"task", "policy", "period", "jobs", "ticks", "preempted", "worst response", "misses"}, 2);
  const size_t shown = std::min(summary.tasks.size(), kMaxRows);
  for (const TaskSummary& task : std::span(summary.tasks).first(shown)) {
    table.add(row_of(task));
  }
  const int64_t others = static_cast<int64_t>(summary.tasks.size() - shown) + summary.other_tasks;
  return table.render() + (others != 0 ? "  and " + count_of(others, "more task") + "\n" : "");
}

}  // namespace

std::string overview_of(const Summary& summary) {
  std::string text = "==drts== schedule " + summary.schedule_hash + " (" + summary.clock +
                     " clock, seed " + std::to_string(summary.seed) +
                     format(", rate %.10g)\n", summary.rate);
  text += "  " + count_of(summary.ticks, "tick") + ", " +
          count_of(summary.switches, "switch", "switches") + ", " +
          count_of(summary.preemptions, "preemption") + "\n";
  text += "  " + times_of(summary) + "\n";
  text += "  " + lateness_of(summary) + "\n";
  if (!summary.repeatable) {
    text += "  not repeatable: " + join(summary.unrepeatable, "; ") + "\n";
  }
  return text + tasks_of(summary);
}

}  // namespace drts::tool
