// A task set: what the response-time analysis needs to know of a program.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "drts/format/cpu_set.h"
#include "drts/format/model.h"

namespace drts {

struct TaskSet {
  static constexpr int64_t kVersion = 1;
  static constexpr size_t kMaxTasks = 1024;
  static constexpr int64_t kMaxTicks = 1'000'000'000'000'000;
  static constexpr int64_t kMaxCount = 1'000'000'000;
  static constexpr int64_t kMaxPriority = 99;
  static constexpr int64_t kDefaultPollBound = 2048;

  enum class Policy : uint8_t { kFifo, kRoundRobin, kRateMonotonic, kOrdinary, kDeadline };
  static constexpr auto kPolicyNames =
      json::keys("fifo", "rr", "rate-monotonic", "ordinary", "deadline");

  enum class Protocol : uint8_t { kNone, kInherit };
  static constexpr auto kProtocolNames = json::keys("none", "inherit");

  struct Mutex {
    std::string name;
    Protocol protocol = Protocol::kNone;
  };

  // The part of a job that runs under one function.
  struct Phase {
    std::string name;  // Empty: outside any phase.
    Ticks ticks;
    Wcei wcei;
  };

  struct Lock {
    size_t mutex = 0;
    Ticks ticks;  // Of the longest critical section.
    int64_t count = 1;
  };

  // A task is periodic, or sleeps for a fixed time between jobs. With neither, it may run for ever.
  struct Task {
    std::string name;
    Policy policy = Policy::kOrdinary;
    int64_t priority = 0;   // From 1, for kFifo and kRoundRobin.
    CpuSet cpus = kAnyCpu;  // Those that it may use.

    // Any n + 1 consecutive releases span at least max(n * period - jitter, n * min_gap).
    VirtualTime period;
    VirtualTime jitter;
    VirtualTime min_gap;
    VirtualTime sleep;  // From a job's end to the next release.
    VirtualTime deadline = VirtualTime::infinite();

    std::vector<Phase> phases;  // Never empty.
    std::vector<Lock> locks;
    Ticks library;            // The largest library charge.
    VirtualTime blocking;     // Besides what follows from the other tasks' locks and charges.
    VirtualTime suspension;   // In all, within one job.
    int64_t suspensions = 0;  // How often a job gives up the CPU before its end.

    bool is_periodic() const { return period.value != 0; }
    bool is_endless() const { return !is_periodic() && sleep.value == 0; }
  };

  Ticks poll_bound{kDefaultPollBound};
  VirtualTime quantum{Model::kDefaultQuantumNs};
  std::vector<Mutex> mutexes;
  std::vector<Task> tasks;

  // Those that some task names, or else one.
  CpuSet cpus() const {
    CpuSet named = 0;
    for (const Task& task : tasks) {
      named |= task.cpus != kAnyCpu ? task.cpus : 0;
    }
    return named != 0 ? named : only_cpu(0);
  }
  bool has_several_cpus() const { return !std::has_single_bit(cpus()); }

  bool read(const char* path, Problem& problem);
};

namespace detail {

class TaskSetReader {
 public:
  explicit TaskSetReader(TaskSet& set) : set_(set) {}

  void read(const json::Value& root) {
    const auto [version, a, b, poll_bound, quantum, mutexes, tasks] =
        root.fields(json::keys("version", "a", "b", "poll_bound", "quantum", "mutexes", "tasks"));
    const Wcei standard{Wcei::kRateUnit, {Model::kDefaultSwitchUs * kNsPerUs}};
    const Wcei program = function(standard, a, b);
    set_.poll_bound = {poll_bound.integer(0, Model::kMaxB, set_.poll_bound.value)};
    set_.quantum = positive(quantum, set_.quantum);
    for_each_named(mutexes, [&](const std::string& name, const json::Value& protocol) {
      mutex_indices_.emplace(name, set_.mutexes.size());
      set_.mutexes.push_back({name, choice<TaskSet::Protocol>(protocol, TaskSet::kProtocolNames)});
    });
    tasks.for_each_element([&](const json::Value& task) {
      if (set_.tasks.size() == TaskSet::kMaxTasks) {
        task.fail("it has more than the limit of %zu tasks", TaskSet::kMaxTasks);
      }
      set_.tasks.push_back(read_task(task, program));
    });
    if (root && set_.tasks.empty()) {
      root.fail("it has no tasks");
    }
  }

 private:
  using Task = TaskSet::Task;
  using Policy = TaskSet::Policy;

  static std::string text(const json::Value& value) { return value.string<Name>().c_str(); }

  // Calls visit(name, value) for each member of an object whose keys are the user's names.
  template <typename Visit>
  static void for_each_named(const json::Value& object, Visit visit) {
    std::set<std::string> names;
    object.for_each_member([&](const json::Value& member) {
      const auto [name, is_new] = names.insert(text(member.key()));
      if (!is_new) {
        member.key().fail("'%s' is given twice", name->c_str());
      }
      visit(*name, member);
    });
  }

  static Ticks ticks_of(const json::Value& value) {
    return {value.integer(0, TaskSet::kMaxTicks, 0)};
  }

  static VirtualTime positive(const json::Value& value, VirtualTime fallback) {
    const VirtualTime time{value.duration(fallback.value)};
    if (value && time.value == 0) {
      value.expected("longer than zero");
    }
    return time;
  }

  template <typename Enum, size_t N>
  static Enum choice(const json::Value& value, const std::array<std::string_view, N>& names) {
    const std::string word = text(value);
    const size_t index = find_keyword(word, names);
    if (index == N) {
      suggest_keyword(value.fail("unknown value '%s'", word.c_str()), word, names);
    }
    return static_cast<Enum>(index % N);
  }

  // As in a model, a function with no b of its own takes as long over a switch as its parent does.
  static Wcei function(Wcei parent, const json::Value& a, const json::Value& b) {
    const int64_t rate = a.rate(parent.rate);
    const int64_t same_time = std::min(parent.b.value * rate / parent.rate, Model::kMaxB);
    return {static_cast<uint32_t>(rate), {b.integer(0, Model::kMaxB, same_time)}};
  }

  Task read_task(const json::Value& source, Wcei program) const {
    const auto [name, policy, priority, period, jitter, min_gap, sleep, deadline, ticks, a, b,
                phases, locks, library, blocking, suspension, suspensions, cpus] =
        source.fields(json::keys("name", "policy", "priority", "period", "jitter", "min_gap",
                                 "sleep", "deadline", "ticks", "a", "b", "phases", "locks",
                                 "library", "blocking", "suspension", "suspensions", "cpus"));
    Task task;
    task.name = text(name);
    if (!name) {
      source.fail("a task needs a 'name'");
    }

    task.period = positive(period, {});
    task.jitter = {jitter.duration(0)};
    task.min_gap = {min_gap.duration(0)};
    task.sleep = positive(sleep, {});
    if (period && sleep) {
      sleep.fail("a task has a 'period' or a 'sleep', not both");
    } else if ((jitter || min_gap) && !period) {
      source.fail("'jitter' and 'min_gap' need a 'period'");
    } else if (min_gap && task.min_gap > task.period) {
      min_gap.expected("no longer than the period");
    }
    if (!is_keyword(deadline.raw(), "none")) {
      task.deadline = positive(deadline, period ? task.period : task.deadline);
    }
    read_rank(task, source, policy, priority);
    task.cpus = cpus ? read_cpus(cpus) : kAnyCpu;

    read_phases(task, phases, {"", ticks_of(ticks), function(program, a, b)}, bool{ticks});
    const bool has_work = std::ranges::any_of(task.phases, [](auto& p) { return p.ticks.value; });
    if (task.is_endless() && (has_work || !task.deadline.is_infinite())) {
      source.fail("task '%s' needs a 'period' or a 'sleep'", task.name.c_str());
    } else if (!task.is_endless() && !has_work) {
      source.fail("task '%s' needs the 'ticks' of its longest job", task.name.c_str());
    }

    Ticks job;
    for (const TaskSet::Phase& phase : task.phases) {
      job += phase.ticks;
    }
    for_each_named(locks, [&](const std::string& mutex, const json::Value& lock) {
      task.locks.push_back(read_lock(mutex, lock));
      if (!task.is_endless() && task.locks.back().ticks > job) {
        lock.fail("the critical section has more ticks than the task's longest job");
      }
    });
    task.library = ticks_of(library);
    task.blocking = {blocking.duration(0)};
    task.suspension = {suspension.duration(0)};
    const int64_t least = task.suspension.value != 0 ? 1 : 0;
    task.suspensions = suspensions.integer(least, TaskSet::kMaxCount, least);
    return task;
  }

  static CpuSet read_cpus(const json::Value& list) {
    CpuSet cpus = 0;
    list.for_each_element([&](const json::Value& cpu) {
      cpus |= only_cpu(static_cast<uint32_t>(cpu.integer(0, kMaxCpus - 1, 0)));
    });
    if (cpus == 0) {
      list.expected("a list of one CPU or more, such as [1]");
    }
    return cpus;
  }

  static void read_rank(Task& task, const json::Value& source, const json::Value& policy,
                        const json::Value& priority) {
    task.priority = priority.integer(1, TaskSet::kMaxPriority, 0);
    if (policy) {
      task.policy = choice<Policy>(policy, TaskSet::kPolicyNames);
    } else if (priority) {
      task.policy = Policy::kFifo;
    } else if (task.is_periodic()) {
      task.policy = Policy::kRateMonotonic;
    }
    if ((task.policy == Policy::kFifo || task.policy == Policy::kRoundRobin) != bool{priority}) {
      source.fail("the policies 'fifo' and 'rr' need a 'priority', and the others have none");
    } else if (task.policy == Policy::kRateMonotonic && !task.is_periodic()) {
      source.fail("the policy 'rate-monotonic' needs a 'period'");
    }
  }

  // A task that lists phases, and no ticks of its own, is always in one of them.
  static void read_phases(Task& task, const json::Value& phases, const TaskSet::Phase& outside,
                          bool has_own_ticks) {
    for_each_named(phases, [&](const std::string& name, const json::Value& phase) {
      const auto [ticks, a, b] = phase.fields(json::keys("ticks", "a", "b"));
      if (!ticks) {
        phase.fail("a phase needs its 'ticks'");
      }
      task.phases.push_back({name, ticks_of(ticks), function(outside.wcei, a, b)});
    });
    if (has_own_ticks || task.phases.empty()) {
      task.phases.insert(task.phases.begin(), outside);
    }
  }

  TaskSet::Lock read_lock(const std::string& name, const json::Value& lock) const {
    const auto [ticks, count] = lock.fields(json::keys("ticks", "count"));
    const auto found = mutex_indices_.find(name);
    if (found == mutex_indices_.end()) {
      lock.key().fail("'%s' is not among the 'mutexes'", name.c_str());
      return {};
    }
    if (!ticks) {
      lock.fail("a lock needs the 'ticks' of its longest critical section");
    }
    return {found->second, ticks_of(ticks), count.integer(1, TaskSet::kMaxCount, 1)};
  }

  TaskSet& set_;
  std::map<std::string, size_t> mutex_indices_;
};

}  // namespace detail

inline bool TaskSet::read(const char* path, Problem& problem) {
  *this = {};
  json::Document document(path, "task-set", kVersion, problem);
  detail::TaskSetReader(*this).read(document.root());
  return document.ok();
}

}  // namespace drts
