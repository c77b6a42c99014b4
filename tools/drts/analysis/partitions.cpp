// A task can be held up by the tasks that share a CPU with it and are no lower, by those that do
// the same to them, and by all users of their mutexes. Whenever one of that *group* has work, one
// of them runs. So the bound for the group on one CPU holds on several too. For a task that is
// pinned among pinned tasks, the group is its own CPU.
#include "analysis/partitions.h"

#include "analysis/costs.h"

namespace drts::tool {
namespace {

// For each mutex, the CPUs of its users.
std::vector<CpuSet> cpus_of_mutexes(const TaskSet& set) {
  std::vector<CpuSet> cpus(set.mutexes.size());
  for (const TaskSet::Task& task : set.tasks) {
    for (const TaskSet::Lock& lock : task.locks) {
      cpus[lock.mutex] |= task.cpus;
    }
  }
  return cpus;
}

// A slice may begin or end up to one step late.
void add_steps(TaskSet::Task& task) {
  for (TaskSet::Phase& phase : task.phases) {
    phase.wcei.b += {(kCpuStep.value * phase.wcei.rate + Wcei::kRateUnit - 1) / Wcei::kRateUnit};
  }
}

// A lower task on another CPU goes on running, and may have the mutex again at every lock.
void add_remote_waits(TaskSet& set, const std::vector<CpuSet>& mutex_cpus) {
  const auto section = [&](const TaskSet::Task& task, const TaskSet::Lock& lock) {
    const Costs costs(set, task);
    return time_for(lock.ticks, costs.slowest_rate) + costs.slice;
  };
  std::vector<VirtualTime> all_sections(set.mutexes.size());
  for (const TaskSet::Task& task : set.tasks) {
    for (const TaskSet::Lock& lock : task.locks) {
      all_sections[lock.mutex] += section(task, lock);
    }
  }
  for (TaskSet::Task& task : set.tasks) {
    for (const TaskSet::Lock& lock : task.locks) {
      const VirtualTime others = all_sections[lock.mutex] - section(task, lock);
      if (!std::has_single_bit(mutex_cpus[lock.mutex]) && others.value != 0) {
        task.suspension += times(others, lock.count);
        task.suspensions += lock.count;
      }
    }
  }
}

// The CPUs of the task's group.
CpuSet group_of(const TaskSet::Task& task, const TaskSet& set,
                const std::vector<CpuSet>& mutex_cpus) {
  CpuSet group = task.cpus;
  int64_t floor = rank_of(task);
  for (std::pair<CpuSet, int64_t> before{}; before != std::pair(group, floor);) {
    before = {group, floor};
    for (const TaskSet::Task& other : set.tasks) {
      const bool is_there = (other.cpus & group) != 0;
      group |= is_there && rank_of(other) >= floor ? other.cpus : 0;
      for (const TaskSet::Lock& lock :
           is_there ? std::span(other.locks) : std::span<const TaskSet::Lock>()) {
        group |= mutex_cpus[lock.mutex];
        if (set.mutexes[lock.mutex].protocol == TaskSet::Protocol::kNone) {
          floor = std::min(floor, rank_of(other));
        }
      }
    }
  }
  return group;
}

}  // namespace

std::vector<TaskBound> bound_responses_on_cpus(const TaskSet& set) {
  if (!set.has_several_cpus()) {
    return bound_responses(set);
  }
  TaskSet whole = set;
  const CpuSet cpus = set.cpus();
  for (TaskSet::Task& task : whole.tasks) {
    task.cpus &= cpus;
    add_steps(task);
  }
  const std::vector<CpuSet> mutex_cpus = cpus_of_mutexes(whole);
  add_remote_waits(whole, mutex_cpus);

  std::map<CpuSet, std::set<size_t>> groups;
  for (size_t i = 0; i < whole.tasks.size(); ++i) {
    groups[group_of(whole.tasks[i], whole, mutex_cpus)].insert(i);
  }
  std::vector<TaskBound> bounds(whole.tasks.size());
  for (const auto& [group, judged] : groups) {
    TaskSet part{whole.poll_bound, whole.quantum, whole.mutexes, {}};
    std::map<size_t, size_t> places;
    for (size_t i = 0; i < whole.tasks.size(); ++i) {
      if ((whole.tasks[i].cpus & group) != 0) {
        places[i] = part.tasks.size();
        part.tasks.push_back(whole.tasks[i]);
      }
    }
    const std::vector<TaskBound> found = bound_responses(part);
    for (const size_t i : judged) {
      bounds[i] = found[places[i]];
    }
  }
  return bounds;
}

}  // namespace drts::tool
