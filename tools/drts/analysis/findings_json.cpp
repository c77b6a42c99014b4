// The findings for scripts, and the task set for people to edit.
#include "analysis/findings.h"
#include "support/json.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

constexpr int kFindingsVersion = 1;

Json nanoseconds(VirtualTime time) {
  return time.is_infinite() ? Json() : Json(time.value);
}

Json numbers_of(CpuSet cpus) {
  Json json = Json::array();
  for (const uint32_t cpu : EachCpu{cpus}) {
    json.push_back(cpu);
  }
  return json;
}

void put_phase(Json& json, const TaskSet::Phase& phase) {
  json["ticks"] = phase.ticks.value;
  json["a"] = static_cast<double>(phase.wcei.rate) / Wcei::kRateUnit;
  json["b"] = phase.wcei.b.value;
}

Json task_json(const TaskSet& set, const TaskSet::Task& task) {
  Json json{{"name", task.name.empty() ? "unnamed" : task.name},
            {"policy", name_of(TaskSet::kPolicyNames, task.policy)}};
  const auto put_count = [&](const char* key, int64_t count) {
    if (count != 0) {
      json[key] = count;
    }
  };
  const auto put_time = [&](const char* key, VirtualTime time) {
    if (time.value != 0) {
      json[key] = duration_text(time.value);
    }
  };
  put_count("priority", task.priority);
  if (task.cpus != kAnyCpu) {
    json["cpus"] = numbers_of(task.cpus);
  }
  put_time("period", task.period);
  put_time("jitter", task.jitter);
  put_time("min_gap", task.min_gap);
  put_time("sleep", task.sleep);
  json["deadline"] = task.deadline.is_infinite() ? "none" : duration_text(task.deadline.value);
  for (const TaskSet::Phase& phase : task.phases) {
    put_phase(phase.name.empty() ? json : json["phases"][phase.name], phase);
  }
  for (const TaskSet::Lock& lock : task.locks) {
    json["locks"][set.mutexes[lock.mutex].name] = {{"ticks", lock.ticks.value},
                                                   {"count", lock.count}};
  }
  put_count("library", task.library.value);
  put_time("blocking", task.blocking);
  put_time("suspension", task.suspension);
  put_count("suspensions", task.suspensions);
  return json;
}

}  // namespace

std::string as_json(const TaskSet& set) {
  Json json{{"version", TaskSet::kVersion},
            {"poll_bound", set.poll_bound.value},
            {"quantum", duration_text(set.quantum.value)}};
  for (const TaskSet::Mutex& mutex : set.mutexes) {
    json["mutexes"][mutex.name] = name_of(TaskSet::kProtocolNames, mutex.protocol);
  }
  for (const TaskSet::Task& task : set.tasks) {
    json["tasks"].push_back(task_json(set, task));
  }
  return json_text(json);
}

std::string as_json(const Findings& findings) {
  Json json{{"version", kFindingsVersion},
            {"schedulable", findings.all_schedulable()},
            {"work_share", findings.work_share()},
            {"overhead_share", findings.overhead_share()}};
  if (const std::optional<double> real = findings.real_share()) {
    json["real_share"] = *real;
  }
  if (const std::optional<Findings::Run>& run = findings.run) {
    json["run"] = {{"virtual_ns", run->duration},
                   {"busy_share", run->busy},
                   {"b_share", run->switching},
                   {"held_share", run->budget_idle}};
    if (run->surplus) {
      json["run"]["surplus_share"] = *run->surplus;
    }
    if (run->from != 0) {
      json["run"]["from_ns"] = run->from;
    }
  }
  if (const std::optional<Findings::RealCpu>& cpu = findings.real_cpu) {
    json["real_cpu"] = {
        {"keeps_up", cpu->keeps_up()}, {"share", cpu->share}, {"lag_ns", nanoseconds(cpu->lag)}};
  }
  for (size_t i = 0; i < findings.tasks.size(); ++i) {
    const auto& [bound, verdict, seen, real_share] = findings.tasks[i];
    Json task{{"name", findings.set.tasks[i].name},
              {"verdict", name_of(kVerdictNames, verdict)},
              {"job_ns", nanoseconds(bound.execution)},
              {"blocking_ns", nanoseconds(bound.blocking)},
              {"response_ns", nanoseconds(bound.response)},
              {"deadline_ns", nanoseconds(findings.set.tasks[i].deadline)}};
    if (findings.real_cpu) {
      task["cpus"] = numbers_of(findings.set.tasks[i].cpus & findings.set.cpus());
    }
    if (seen) {
      task["worst_seen_ns"] = seen->worst_response.value;
      task["deadline_misses"] = seen->misses;
      task["real_deadline_misses"] = seen->real_misses;
    }
    json["tasks"].push_back(std::move(task));
  }
  json["notes"] = findings.notes;
  json["faults"] = findings.faults;
  return json_text(json);
}

}  // namespace drts::tool
