#include "analysis/lock_blocking.h"

#include <ranges>

#include "analysis/busy_window.h"
#include "analysis/costs.h"

namespace drts::tool {
namespace {

using Section = Timeline::Section;

// For all the waits together, about a second. Any after that get a rough bound.
constexpr int64_t kStepsForWaits = 200'000'000;

// For each task. A program may have a lock in each of a million objects.
constexpr size_t kMostLocksKept = 16;

struct User {
  int64_t rank = 0;
  CpuSet cpus = kAnyCpu;
  bool has_reservation = false;
  bool takes_turns = false;  // With the tasks of its rank.

  // Only for a task whose jobs recur.
  TaskSet::Task* task = nullptr;
  Observation* seen = nullptr;
  Timeline::Span loop{};
  VirtualTime work{};      // Of one job.
  VirtualTime overhead{};  // The job's b, and the preemption that its release causes.
  bool can_wait = false;
};

// What a task's sections on one lock come to.
struct Holding {
  const Section* longest = nullptr;
  VirtualTime length;     // Of that one.
  VirtualTime running;    // The most in any.
  VirtualTime suspended;  // The most in any.
};
using Holdings = std::map<uint32_t, Holding>;  // By task.

// The delays that one task is open to.
struct Exposure {
  // Of the lower tasks on its CPU, only one can be ahead of it for a lock.
  void add_lower(uint64_t lock, uint32_t holder, VirtualTime delay) {
    by_lock[lock] = std::max(by_lock[lock], delay);
    by_holder[holder] = std::max(by_holder[holder], delay);
  }

  // Higher tasks, and those on other CPUs, can each take the lock while it waits.
  void add_other(uint32_t holder, VirtualTime delay) {
    by_others += delay;
    by_holder[holder] = std::max(by_holder[holder], delay);
  }

  // The locks come one after another, each with all its holders.
  void add_cause(const LockBlocking& cause) {
    if (causes.empty() || causes.back().section.lock != cause.section.lock) {
      causes.push_back(cause);
    } else if (cause.blocking > causes.back().blocking) {
      causes.back() = cause;
    }
  }

  // Ties go by time, since the order of addresses may vary from run to run.
  std::vector<LockBlocking> worst_causes() const {
    std::vector<LockBlocking> worst(std::min(causes.size(), kMostLocksKept));
    std::partial_sort_copy(causes.begin(), causes.end(), worst.begin(), worst.end(),
                           [](const LockBlocking& a, const LockBlocking& b) {
                             return std::pair(b.blocking, a.section.start) <
                                    std::pair(a.blocking, b.section.start);
                           });
    return worst;
  }

  // A job is delayed once for each lock, and once for each holder, whichever comes to less.
  VirtualTime total() const {
    const auto sum = [](const auto& delays) {
      VirtualTime all;
      for (const auto& [key, delay] : delays) {
        all += delay;
      }
      return all;
    };
    return std::min(sum(by_lock) + by_others, sum(by_holder));
  }

  std::map<uint64_t, VirtualTime> by_lock;
  VirtualTime by_others;
  std::map<uint32_t, VirtualTime> by_holder;
  std::vector<LockBlocking> causes;  // One for each lock.
};

class LockAnalysis {
 public:
  LockAnalysis(const Timeline& timeline, const Slowdowns& slowdowns, TracedTasks& traced)
      : timeline_(timeline),
        slowdowns_(slowdowns),
        quantum_(traced.set.quantum),
        preemption_(dearest_preemption(traced.set)) {
    for (const Timeline::Task& task : timeline.tasks) {
      const int64_t rank = rank_of(task.priority, {task.period});
      users_.push_back({.rank = rank,
                        .cpus = timeline.cpus_of(task),
                        .has_reservation = task.has_reservation(),
                        .takes_turns = rank == 0 || (task.priority != 0 && task.takes_turns)});
    }
    for (size_t i = 0; i < traced.seen.size(); ++i) {
      User& user = users_[traced.seen[i].task];
      user.task = &traced.set.tasks[i];
      user.seen = &traced.seen[i];
      user.loop = timeline.tasks[user.seen->task].loop();
      const Costs costs(traced.set, *user.task);
      user.work = costs.work;
      user.overhead = costs.slice + preemption_;
      recurring_.push_back(static_cast<uint32_t>(user.seen->task));
    }
  }

  void run() {
    const std::map<uint64_t, Holdings> locks = find_holdings();
    for (const uint32_t index : recurring_) {
      Exposure exposure;
      for (const auto& [lock, holdings] : locks) {
        if (holdings.contains(index)) {
          add_waits(users_[index], holdings, exposure);
        } else {
          add_inherited(users_[index], holdings, exposure);
        }
      }
      TaskSet::Task& task = *users_[index].task;
      task.blocking = std::max(task.blocking, exposure.total());
      users_[index].seen->worst_locks = exposure.worst_causes();
    }
    // As for a wait that did happen, the job pays for the switches, and defers its work.
    for (const uint32_t index : recurring_) {
      if (const User& user = users_[index]; user.can_wait) {
        user.task->suspensions = std::max<int64_t>(user.task->suspensions, 1);
      }
    }
  }

 private:
  // By lock. It leaves out start-up and shutdown: for a task with a loop, what is outside that; and
  // for any other, what is outside the loops of the lock's users.
  std::map<uint64_t, Holdings> find_holdings() const {
    std::map<uint64_t, Holdings> holdings;
    std::map<uint64_t, Timeline::Span> in_use;
    const auto add = [&](const Section& section) {
      Holding& holding = holdings[section.lock][section.task];
      const VirtualTime suspended{section.suspended};
      const VirtualTime running = slowdowns_.stretch(section.task, {section.running});
      if (running + suspended >= holding.length) {
        holding.longest = &section;
        holding.length = running + suspended;
      }
      holding.running = std::max(holding.running, running);
      holding.suspended = std::max(holding.suspended, suspended);
    };
    for (const Section& section : timeline_.sections) {
      if (const Timeline::Span loop = users_[section.task].loop; loop.contains(section.start)) {
        add(section);
        Timeline::Span& span = in_use.try_emplace(section.lock, loop).first->second;
        span = {std::min(span.from, loop.from), std::max(span.until, loop.until)};
      }
    }
    for (const Section& section : timeline_.sections) {
      if (users_[section.task].task == nullptr && in_use.contains(section.lock) &&
          in_use.at(section.lock).contains(section.start)) {
        add(section);
      }
    }
    return holdings;
  }

  // For a lock that the victim does not take. A lower holder can run ahead of it, with the priority
  // of a higher task that waits.
  void add_inherited(const User& victim, const Holdings& holdings, Exposure& exposure) const {
    if (std::ranges::none_of(holdings | std::views::keys,
                             [&](uint32_t index) { return users_[index].rank >= victim.rank; })) {
      return;
    }
    for (const auto& [index, holding] : holdings) {
      const User& holder = users_[index];
      if (!holding.longest->may_invert && holder.rank < victim.rank &&
          (holder.cpus & victim.cpus) != 0) {
        const VirtualTime delay = holding.running + preemption_;
        exposure.add_lower(holding.longest->lock, index, delay);
        exposure.add_cause({.section = *holding.longest,
                            .length = holding.length,
                            .blocking = delay,
                            .is_inherited = true});
      }
    }
  }

  void add_waits(User& victim, const Holdings& holdings, Exposure& exposure) {
    for (const auto& [index, holding] : holdings) {
      const User& holder = users_[index];
      const bool is_remote =
          timeline_.has_several_cpus() && !std::has_single_bit(victim.cpus | holder.cpus);
      // Under SCHED_DEADLINE, a task of the same rank may have a later deadline.
      const bool is_lower = holder.rank < victim.rank + (victim.has_reservation ? 1 : 0);
      // The victim's bound has the work of a higher task on its CPU, but not that task's sleeps.
      const bool work_is_counted = !is_remote && !is_lower && holder.task != nullptr;
      if (&holder == &victim || (work_is_counted && holding.suspended.value == 0)) {
        continue;
      }
      const VirtualTime held = work_is_counted ? holding.suspended : holding.length;
      const VirtualTime wait = blocking_by(holding, held, victim);
      if (is_lower && !is_remote) {
        exposure.add_lower(holding.longest->lock, index, wait);
      } else {
        exposure.add_other(index, wait);
      }
      exposure.add_cause({*holding.longest, holding.length, wait, wait > held + preemption_});
      victim.can_wait = true;
    }
  }

  // Other tasks preempt the holder while the victim waits. Those that the victim's bound counts
  // anyway make the wait longer, but are no part of its blocking. Infinite if they can keep the
  // holder from the CPU for ever.
  VirtualTime blocking_by(const Holding& holding, VirtualTime held, const User& victim) {
    const User& holder = users_[holding.longest->task];
    const int64_t rank =
        holding.longest->may_invert ? holder.rank : std::max(holder.rank, victim.rank);
    // A holder that sleeps, or that inherits a priority, goes behind the tasks that have it.
    const bool is_behind_equals =
        rank != holder.rank || holder.has_reservation || holding.suspended.value != 0;
    const VirtualTime turns = times(quantum_, held.value / quantum_.value + 1);

    const VirtualTime alone = held + preemption_;
    BusyWindow window{.own = {alone, VirtualTime::infinite()},
                      .one_job = true,
                      .others = {},
                      .blocking = {},
                      .margin = {1}};
    std::vector<Stream> uncounted;
    for (const uint32_t index : recurring_) {
      const User* other = &users_[index];
      const bool is_equal = other->rank == rank;
      if (other == &victim || other == &holder || (other->cpus & holder.cpus) == 0 ||
          other->rank < rank || (is_equal && !is_behind_equals && !holder.takes_turns)) {
        continue;
      }
      const bool is_counted = other->rank >= victim.rank && (other->cpus & victim.cpus) != 0;
      const bool gets_only_turns = is_equal && other->takes_turns && !is_behind_equals;
      add_streams(*other, gets_only_turns ? std::min(other->work, turns) : other->work,
                  is_counted ? window.others : uncounted);
    }
    if (uncounted.empty()) {
      return alone;
    }
    window.others.insert(window.others.end(), uncounted.begin(), uncounted.end());
    const VirtualTime wait = longest_response(window, steps_).bound;
    VirtualTime blocking = wait.is_infinite() ? wait : alone;
    for (const Stream& stream : uncounted) {
      blocking += demand(stream, wait + window.margin);
    }
    return blocking;
  }

  static void add_streams(const User& user, VirtualTime work, std::vector<Stream>& streams) {
    const TaskSet::Task& task = *user.task;
    if (!task.is_periodic()) {
      streams.push_back({work, task.sleep + work});
      streams.push_back({user.overhead, task.sleep});
      return;
    }
    // A job that suspends itself may still have work left when the section begins.
    const VirtualTime deferral = task.suspensions != 0 ? task.period : VirtualTime{};
    streams.push_back({work + user.overhead, task.period, task.jitter, task.min_gap, deferral});
  }

  const Timeline& timeline_;
  const Slowdowns& slowdowns_;
  VirtualTime quantum_;
  VirtualTime preemption_;
  std::vector<User> users_;  // By task.
  std::vector<uint32_t> recurring_;
  int64_t steps_ = kStepsForWaits;
};

}  // namespace

void add_lock_blocking(const Timeline& timeline, const Slowdowns& slowdowns, TracedTasks& traced) {
  LockAnalysis(timeline, slowdowns, traced).run();
}

}  // namespace drts::tool
