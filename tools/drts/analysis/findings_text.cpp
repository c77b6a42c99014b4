// The findings, for people.
#include <numeric>

#include "analysis/costs.h"
#include "analysis/findings.h"
#include "support/strings.h"
#include "support/table.h"

namespace drts::tool {
namespace {

std::string percent(double share) {
  return format(share < 1e4 ? "%.2f%%" : "%.3g%%", share * 100);
}

std::string priority_of(const TaskSet::Task& task) {
  const std::string policy = name_of(TaskSet::kPolicyNames, task.policy);
  return task.priority != 0 ? policy + " " + std::to_string(task.priority) : policy;
}

std::string period_of(const TaskSet::Task& task) {
  if (task.is_periodic()) {
    return (task.jitter.value != 0 ? "about " : "") + bound_text(task.period);
  }
  return task.is_endless() ? "-" : "sleeps " + bound_text(task.sleep);
}

std::string task_table(const Findings& findings) {
  const bool has_seen = findings.tasks.front().seen.has_value();
  Table::Row heading{"Task", "Verdict",  "Priority",       "Period",
                     "Job",  "Blocking", "Response bound", "Deadline"};
  if (has_seen) {
    heading.insert(heading.end() - 2, "Worst seen");
  }
  const bool has_cpus = findings.real_cpu.has_value();
  if (has_cpus) {
    heading.insert(heading.begin() + 3, "CPU");
  }
  Table table(heading, 3);
  std::vector<size_t> order(findings.tasks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](size_t i) { return std::pair(-rank_of(findings.set.tasks[i]), i); });
  for (const size_t i : order) {
    const TaskSet::Task& task = findings.set.tasks[i];
    const auto& [bound, verdict, seen, real_share] = findings.tasks[i];
    Table::Row row{printable(task.name),
                   name_of(kVerdictNames, verdict),
                   priority_of(task),
                   period_of(task),
                   task.is_endless() ? "-" : bound_text(bound.execution),
                   bound_text(bound.blocking, "no bound"),
                   bound_text(bound.response, "no bound"),
                   bound_text(task.deadline)};
    if (seen) {
      row.insert(row.end() - 2,
                 seen->worst_response.value != 0 ? bound_text(seen->worst_response) : "-");
    }
    if (has_cpus) {
      row.insert(row.begin() + 3, cpu_list(task.cpus & findings.set.cpus()));
    }
    table.add(std::move(row));
  }
  return table.render();
}

std::string shares_by_cpu(const Findings& findings) {
  std::map<CpuSet, double> shares;
  const CpuSet cpus = findings.set.cpus();
  for (size_t i = 0; i < findings.tasks.size(); ++i) {
    const TaskBound& bound = findings.tasks[i].bound;
    shares[findings.set.tasks[i].cpus & cpus] += bound.work_share + bound.overhead_share;
  }
  std::vector<std::string> parts;
  parts.reserve(shares.size());
  for (const auto& [set, share] : shares) {
    parts.push_back(percent(share) + (std::has_single_bit(set) ? " on CPU " : " on CPUs ") +
                    cpu_list(set));
  }
  return " (" + join(parts, "; ") + ")";
}

std::string utilization(const Findings& findings) {
  const double work = findings.work_share();
  const double overhead = findings.overhead_share();
  std::string text = "Utilization at worst: " + percent(work + overhead);
  if (findings.real_cpu) {
    text += " of one CPU" + shares_by_cpu(findings);
  } else if (work + overhead > 1) {
    text += findings.all_schedulable() ? ", so tasks that sleep between jobs will run less often"
                                       : ", an overload";
  }
  text += "\n";
  if (const std::optional<double> real = findings.real_share()) {
    text += "  " + percent(*real) + " is work, at the rates in the profile\n";
    if (*real > work) {
      return text + "  The model allows only " + percent(work) + " for that" +
             (findings.faults.empty() ? ", besides b" : ", so it will not keep real time") +
             "\n  " + percent(overhead) + " is lost to determinism, in b and G\n";
    }
    text += "  " + percent(work - *real + overhead) +
            " is lost to determinism: " + percent(work - *real) + " as a is below those rates, " +
            percent(overhead) + " in b and G\n";
  } else {
    text += "  " + percent(work) + " is work, at the model's rates\n";
    text += "  " + percent(overhead) + " is lost to determinism, in b and G\n";
  }
  return text;
}

std::string run_line(const Findings::Run& run) {
  const double surplus = std::max(run.surplus.value_or(0), 0.0);
  return "Utilization in the " + milliseconds(run.duration) +
         " of the trace: " + percent(run.busy + run.budget_idle) + "\n  " +
         (run.surplus ? "" : "At least ") + percent(surplus + run.switching + run.budget_idle) +
         " was lost to determinism: " +
         (run.surplus ? percent(surplus) + " as a is below the real rates, " : "") +
         percent(run.switching) + " in b, " + percent(run.budget_idle) +
         " idle after a spent budget\n" +
         (run.surplus ? "" : "  --profile adds what is lost as a is below the real rates\n");
}

std::string conclusion(const Findings& findings) {
  int64_t judged = 0;
  int64_t failed = 0;
  int64_t missed = 0;
  for (size_t i = 0; i < findings.tasks.size(); ++i) {
    if (!findings.set.tasks[i].deadline.is_infinite()) {
      ++judged;
      failed += findings.tasks[i].verdict != Verdict::kSchedulable ? 1 : 0;
      missed += findings.tasks[i].verdict == Verdict::kMissed ? 1 : 0;
    }
  }
  if (findings.all_schedulable()) {
    return judged == 0
               ? "No task has a deadline to miss. A model can give a task one, by its name.\n"
               : "Schedulable: every deadline is met, in virtual time.\n";
  }
  if (failed == 0 && findings.faults.size() == 1 && findings.real_cpu &&
      !findings.real_cpu->keeps_up()) {
    return "Not schedulable on the real clock. In virtual time, every deadline is met.\n";
  }
  if (failed == 0) {
    return "Not schedulable, for the reason" + std::string(findings.faults.size() > 1 ? "s" : "") +
           " above.\n";
  }
  const std::string of_all = " of " + count_of(judged, "task") + " with a deadline ";
  if (missed == 0) {
    return "Not schedulable: " + std::to_string(failed) + of_all + "can miss it.\n";
  }
  return "Not schedulable: " + std::to_string(missed) + of_all + "missed it" +
         (failed > missed ? ", and " + std::to_string(failed - missed) + " more can" : "") + ".\n";
}

}  // namespace

std::string bound_text(VirtualTime time, const char* if_infinite) {
  if (time.is_infinite()) {
    return if_infinite;
  }
  if (time.value != 0 && time.value < 10 * kNsPerUs) {
    return std::to_string(time.value) + " ns";
  }
  return milliseconds((time + VirtualTime{kNsPerUs - 1}).value);
}

std::string as_text(const Findings& findings) {
  std::string text = task_table(findings) + "\n" + utilization(findings);
  if (findings.run) {
    text += run_line(*findings.run);
  }
  text += "\n";
  for (const auto* sentences : {&findings.notes, &findings.faults}) {
    for (const std::string& sentence : *sentences) {
      text += sentence + "\n";
    }
  }
  return text + conclusion(findings);
}

}  // namespace drts::tool
