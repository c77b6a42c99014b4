// The reference for several CPUs. After every tick it looks at every task and every CPU afresh.
#include <bit>

#include "reference.h"

namespace drts::test {
namespace {

class SeveralCpus : public Reference {
 public:
  explicit SeveralCpus(const Program& program) : Reference(program), notes_(program.cpus) {}

 private:
  struct Notes {
    int64_t first_ticks = 0;
    bool is_blocking = false;
    std::optional<size_t> new_slice;  // Its line in the log, during the decision that began it.
  };

  int64_t now() override {
    return slice().task == kNobody ? floor_ : std::max(floor_, std::min(clock(cpu_), horizon_));
  }

  int task_on(int cpu) const { return slices_[cpu].task; }
  int64_t clock(int cpu) const { return time_after(0, slices_[cpu]); }
  bool may_use(int id, int cpu) const { return (world_.tasks[id].cpus >> cpu & 1) != 0; }
  bool is_ahead(int cpu) const {
    return records_[task_on(cpu)].ticks != notes_[cpu].first_ticks && clock(cpu) > floor_;
  }

  template <typename Wanted>
  std::vector<int> cpus_where(Wanted wanted) const {
    std::vector<int> cpus;
    for (int cpu = 0; cpu < program_.cpus; ++cpu) {
      if (wanted(cpu)) {
        cpus.push_back(cpu);
      }
    }
    return cpus;
  }
  std::vector<int> busy_cpus() const {
    return cpus_where([&](int cpu) { return task_on(cpu) != kNobody; });
  }
  std::vector<int> idle_cpus_for(int id) const {
    return cpus_where([&](int cpu) { return task_on(cpu) == kNobody && may_use(id, cpu); });
  }
  bool waits(int id) const { return std::ranges::count(slices_, id, &Slice::task) == 0; }

  // How the most urgent task that waits for the CPU compares with the one that has it.
  std::strong_ordering rival_of(int cpu) const {
    const int rival =
        world_.most_urgent(world_.ready, [&](int id) { return waits(id) && may_use(id, cpu); });
    return rival == kNobody ? std::strong_ordering::less
                            : world_.rank(rival) <=> world_.rank(task_on(cpu));
  }
  int64_t end_of_turn(int cpu) const {
    return std::is_eq(rival_of(cpu)) && world_.takes_turns(task_on(cpu)) ? slices_[cpu].turn_end
                                                                         : kForEver;
  }

  void take(int cpu, int id) {
    const int executing = std::exchange(cpu_, cpu);
    begin_slice(id, floor_);
    records_[id].last_cpu = cpu;
    notes_[cpu] = {records_[id].ticks, false, moves_.size()};
    moves_.push_back(line("run", id, floor_, cpu));
    cpu_ = executing;
  }

  void leave(int cpu, const std::string& reason) {
    const int executing = std::exchange(cpu_, cpu);
    if (const auto begun = std::exchange(notes_[cpu].new_slice, std::nullopt)) {
      moves_[*begun].clear();
      me().empty_budgets += reason == "budget" ? 1 : 0;
    } else {
      moves_.push_back(line(reason, slice().task, me().ticks, floor_, cpu));
      stop(reason);
    }
    slice().task = kNobody;
    cpu_ = executing;
  }

  std::optional<int> idle_cpu_for(int id) const {
    const auto is_sought = [&](int cpu) {
      return std::ranges::any_of(world_.ready, [&](int other) {
        return waits(other) && world_.tasks[other].cpus == int64_t{1} << cpu;
      });
    };
    const std::vector<int> idle = idle_cpus_for(id);
    const auto best = std::ranges::min_element(
        idle, {}, [&](int cpu) { return std::pair(is_sought(cpu), cpu != records_[id].last_cpu); });
    return best != idle.end() ? std::optional(*best) : std::nullopt;
  }

  std::optional<int> cpu_for(int id) const {
    if (const std::optional<int> idle = idle_cpu_for(id)) {
      return idle;
    }
    const std::vector<int> cpus = cpus_where([&](int cpu) {
      return may_use(id, cpu) && !is_ahead(cpu) &&
             (world_.rank(task_on(cpu)) < world_.rank(id) ||
              (world_.rank(task_on(cpu)) == world_.rank(id) &&
               !idle_cpus_for(task_on(cpu)).empty()));
    });
    const auto best =
        std::ranges::min_element(cpus, {}, [&](int cpu) { return world_.rank(task_on(cpu)); });
    return best != cpus.end() ? std::optional(*best) : std::nullopt;
  }

  bool place_one() {
    const int id = world_.most_urgent(
        world_.ready, [&](int other) { return waits(other) && cpu_for(other).has_value(); });
    if (id == kNobody) {
      return false;
    }
    const int cpu = cpu_for(id).value_or(0);
    if (Record& record = records_[id]; task_on(cpu) != kNobody) {
      if (notes_[cpu].is_blocking && record.timer_fired.value_or(floor_) < floor_) {
        record.blocking += floor_ - record.timer_fired.value_or(0);
        delays_.insert(delays_.begin(),
                       line("delayed", id, floor_ - record.timer_fired.value_or(0)));
      }
      leave(cpu, record.timer_fired ? "budget" : "displaced");
    }
    take(cpu, id);
    return true;
  }

  bool end_a_turn(int yielder) {
    for (const int cpu : busy_cpus()) {
      notes_[cpu].is_blocking = notes_[cpu].is_blocking || std::is_gt(rival_of(cpu));
    }
    if (yielder != kNobody && task_on(cpu_) == yielder && !notes_[cpu_].new_slice &&
        std::is_eq(rival_of(cpu_)) && !is_ahead(cpu_)) {
      leave(cpu_, "yield");
      return true;
    }
    for (const int cpu : busy_cpus()) {
      if (const int id = task_on(cpu); end_of_turn(cpu) <= floor_ && !is_ahead(cpu)) {
        leave(cpu, "quantum");
        records_[id].turn_left.reset();
        world_.move_to_back(id);
        return true;
      }
    }
    return false;
  }

  void place(int yielder) {
    for (const int cpu : busy_cpus()) {
      if (!may_use(task_on(cpu), cpu) && !is_ahead(cpu)) {
        leave(cpu, "displaced");
      }
    }
    do {
      while (place_one()) {
      }
    } while (end_a_turn(std::exchange(yielder, kNobody)));
  }

  int64_t barrier() const {
    int64_t time = world_.first_wake_up();
    for (const int cpu : busy_cpus()) {
      const int id = task_on(cpu);
      const bool must_leave = std::is_gt(rival_of(cpu)) || !may_use(id, cpu) ||
                              (std::is_eq(rival_of(cpu)) && !idle_cpus_for(id).empty());
      const int64_t end = must_leave ? 0 : end_of_turn(cpu);
      time = std::min(time, is_ahead(cpu) ? std::max(end, clock(cpu)) : end);
    }
    return time;
  }

  // Of those that have room before the barrier.
  std::vector<int> furthest_behind_first() const {
    const int64_t limit = barrier();
    std::vector<int> cpus = cpus_where([&](int cpu) {
      return task_on(cpu) != kNobody && time_after(poll_bound_, slices_[cpu]) <= limit;
    });
    std::ranges::sort(cpus, {}, [&](int cpu) { return std::pair(clock(cpu), cpu); });
    return cpus;
  }

  int64_t end_of_step(std::vector<int> cpus) const {
    std::erase(cpus, cpu_);
    return cpus.empty() ? kForEver : std::max(clock(cpus.front()), step_start_) + kStepNs;
  }

  // Returns false if no task can ever run.
  bool choose_cpu(int yielder) {
    for (bool may_go_on = true;; may_go_on = false) {
      fire_timers(floor_);
      place(std::exchange(yielder, kNobody));
      const std::vector<int> cpus = furthest_behind_first();
      if (cpus.empty()) {
        if (barrier() == kForEver) {
          return false;
        }
        floor_ = horizon_ = std::max(floor_, barrier());
        continue;
      }
      if (!may_go_on || std::ranges::any_of(moves_, [](auto& move) { return !move.empty(); }) ||
          std::ranges::count(cpus, cpu_) == 0 || clock(cpu_) > end_of_step(cpus)) {
        cpu_ = cpus.front();
        step_start_ = clock(cpu_);
      }
      horizon_ = std::min(end_of_step(cpus), barrier() - (cpus.size() > 1 ? 1 : 0));
      return true;
    }
  }

  void decide(const std::string& reason) override {
    const int from = slice().task;
    step_start_ = std::exchange(has_begun_, true) ? step_start_ : clock(cpu_);
    floor_ = horizon_ = now();
    if (std::ranges::count(world_.ready, from) == 0) {
      leave(cpu_, reason);
    }
    const bool goes_on = choose_cpu(reason == "yield" ? from : kNobody);
    for (Notes& notes : notes_) {
      notes.new_slice.reset();
    }
    std::erase(moves_, "");
    for (Log* lines : {&delays_, &moves_}) {
      log_.insert(log_.end(), lines->begin(), lines->end());
      lines->clear();
    }
    if (goes_on) {
      if (slice().task != from) {
        log_.push_back(line("step", slice().task, now()));
      }
      note_release();
    }
  }

  std::vector<Notes> notes_;
  Log moves_;
  Log delays_;
  bool has_begun_ = false;
  int64_t floor_ = 0;
  int64_t horizon_ = kForEver;
  int64_t step_start_ = 0;
};

}  // namespace

Log run_on_reference_cpus(const Program& program) {
  return SeveralCpus(program).run();
}

}  // namespace drts::test
