// The policy of core/system.h, followed to the letter and with no thought for speed. It steps tick
// by tick, and fires each timer as it falls due. This is all of it but who runs where.
#pragma once

#include <optional>
#include <utility>

#include "reference_world.h"

namespace drts::test {

using Wide = __int128;
inline constexpr int64_t kMillion = 1'000'000;

inline int64_t divide_up(Wide dividend, Wide divisor) {
  return static_cast<int64_t>((dividend + divisor - 1) / divisor);
}

struct Record {
  size_t step = 0;
  int64_t step_ticks = 0;
  bool has_waited = false;
  bool timed_out = false;
  bool lost_mutex = false;
  int64_t time_out = 0;
  bool exited = false;
  int last_cpu = 0;
  Function function;
  std::optional<int64_t> turn_left;
  std::optional<int64_t> timer_fired;

  bool in_job = false;
  int64_t release = 0;
  int64_t deadline = 0;

  int64_t ticks = 0, cpu_time = 0, jobs = 0, preemptions = 0, misses = 0, worst_response = 0;
  int64_t blocking = 0, empty_budgets = 0;
};

struct Slice {
  int task = kNobody;
  int64_t start = 0;
  int64_t turn_end = 0;
  int64_t base = 0;
  Wide millionths = 0;  // Of a tick, since `base`.
  int64_t b_paid = 0;
};

class Reference {
 public:
  explicit Reference(const Program& program)
      : program_(program), records_(program.tasks.size()), slices_(program.cpus) {}
  virtual ~Reference() = default;

  Log run() {
    start_task(0, 0);
    // The first turn begins before any object has said what G is.
    begin_slice(0, 0);
    poll_bound_ = program_.poll_bound;
    decide("");
    while (slice().task != kNobody) {
      advance(program_.tasks[slice().task].steps[me().step]);
    }
    for (const Record& r : records_) {
      log_.push_back(line("totals", r.ticks, r.cpu_time, r.jobs, r.preemptions, r.misses,
                          r.worst_response, r.blocking, r.empty_budgets));
    }
    return log_;
  }

 protected:
  using Kind = Step::Kind;

  // `reason` is why the running task leaves, if it is no longer the one to run.
  virtual void decide(const std::string& reason) = 0;

  Slice& slice() { return slices_[cpu_]; }
  Record& me() { return records_[slice().task]; }

  // Time.

  int64_t time_after(int64_t ticks, const Slice& of) const {
    return of.base +
           divide_up(of.millionths + Wide{ticks} * kMillion, records_[of.task].function.millionths);
  }
  virtual int64_t now() { return time_after(0, slice()); }
  int64_t from_now(int64_t span) { return span == kForEver ? kForEver : now() + span; }

  void begin_slice(int id, int64_t start) {
    slice().task = id;
    slice().start = slice().base = start;
    slice().b_paid = me().function.b;
    slice().millionths = Wide{slice().b_paid} * kMillion;
    slice().turn_end = start + me().turn_left.value_or(whole_turn(slice().task));
  }

  int64_t whole_turn(int id) const {
    const Function& f = records_[id].function;
    return std::max(program_.quantum,
                    divide_up(Wide{f.b + 2 * poll_bound_} * kMillion, f.millionths));
  }

  void change_phase(Function next) {
    const int64_t rate = me().function.millionths;
    slice().base += static_cast<int64_t>(slice().millionths / rate);
    slice().millionths = divide_up(slice().millionths % rate * next.millionths, rate);
    for (; slice().b_paid < next.b; ++slice().b_paid) {
      slice().millionths += kMillion;
    }
    me().function = next;
  }

  // Jobs.

  void begin_job(int id, int64_t release) {
    if (Record& record = records_[id]; !std::exchange(record.in_job, true)) {
      record.release = release;
      ++record.jobs;
    }
  }

  void end_job(int64_t deadline) {
    if (std::exchange(me().in_job, false)) {
      me().worst_response = std::max(me().worst_response, now() - me().release);
      me().misses += now() > deadline ? 1 : 0;
    }
  }

  void end_job_unless_periodic() {
    if (world_.tasks[slice().task].period == 0) {
      end_job(kForEver);
    }
  }

  // Switches.

  int fire_first_timer() {
    const int id = world_.first_timer();
    records_[id].timed_out = true;
    records_[id].timer_fired = world_.tasks[id].wake_up;
    begin_job(id, world_.tasks[id].wake_up);
    world_.alter([&] { world_.wake(id); });
    return id;
  }

  void fire_timers(int64_t time) {
    while (world_.first_wake_up() <= time) {
      fire_first_timer();
    }
  }

  void note_release() {
    if (const auto release = std::exchange(me().timer_fired, std::nullopt)) {
      log_.push_back(line("released", *release));
    }
  }

  void stop(const std::string& reason) {
    me().cpu_time += time_after(0, slice()) - slice().start;
    me().turn_left.reset();
    if (reason == "budget" || reason == "quantum" || reason == "displaced") {
      ++me().preemptions;
      me().turn_left = std::max<int64_t>(slice().turn_end - now(), 0);
    }
  }

  // Steps.

  void advance(const Step& step) {
    const bool is_call = step.kind != Kind::kCompute && step.kind != Kind::kLibraryCharge;
    const int64_t cost = is_call ? kCallTicks : step.amount;
    Record& record = me();
    if (record.step_ticks < cost) {
      slice().millionths += kMillion;
      ++record.ticks;
      if (++record.step_ticks == cost || step.kind == Kind::kCompute) {
        decide("");
      }
      return;
    }
    const bool waits = step.kind == Kind::kLock || step.kind == Kind::kWait;
    const bool is_over = waits ? try_wait(step) : (act(step), true);
    record.has_waited = !is_over;
    if (is_over) {
      ++record.step;
      record.step_ticks = 0;
    }
    decide(reason_to_leave(step));
  }

  std::string reason_to_leave(const Step& step) {
    if (std::ranges::count(world_.ready, slice().task) != 0) {
      return step.kind == Kind::kYield ? "yield" : "displaced";
    }
    if (me().exited) {
      return "exit";
    }
    return world_.tasks[slice().task].waits_for != kNobody ? "block" : "sleep";
  }

  void start_task(int id, int64_t time) {
    const Script& script = program_.tasks[id];
    world_.tasks.push_back({script.policy, script.priority, script.cpus});
    world_.ready.push_back(id);
    records_[id].function = script.function;
    // The first task is released before its slice has paid b.
    begin_job(id, time);
  }

  void sleep_until(int64_t time) {
    end_job_unless_periodic();
    if (time > now()) {
      std::erase(world_.ready, slice().task);
      world_.tasks[slice().task].wake_up = time;
    } else {
      me().timer_fired = time;
      begin_job(slice().task, std::max(time, me().release));
    }
  }

  void wake(int id) {
    begin_job(id, now());
    world_.wake(id);
  }

  // Returns whether the wait is over.
  bool try_wait(const Step& step) {
    const bool is_lock = step.kind == Kind::kLock;
    const bool again = me().has_waited;
    const char* outcome = nullptr;
    if (again && me().timed_out) {
      outcome = is_lock ? "gave-up" : "timed-out";
    } else if (!is_lock) {
      outcome = again ? "woken" : nullptr;
    } else if (int& owner = world_.owners[step.target]; owner == kNobody || owner == slice().task) {
      owner = slice().task;
      outcome = again ? "locked-after-waiting" : "locked";
    }
    if (outcome != nullptr) {
      log_.push_back(line(outcome, slice().task, now()));
      return true;
    }
    me().lost_mutex = again;
    me().time_out = again ? me().time_out : from_now(step.amount);
    me().timed_out = me().time_out <= now();
    if (me().timed_out) {
      me().timer_fired = me().time_out;
      return false;
    }
    if (!is_lock) {
      end_job_unless_periodic();
    }
    std::erase(world_.ready, slice().task);
    world_.alter([&] {
      world_.tasks[slice().task].waits_for = is_lock ? step.target : kMutexes + step.target;
      world_.tasks[slice().task].wake_up = me().time_out;
      world_.waiting.insert(again ? world_.waiting.begin() : world_.waiting.end(), slice().task);
    });
    return false;
  }

  void unlock(int mutex) {
    const int first = world_.first_waiter(mutex);
    const bool hands_over =
        first != kNobody &&
        (World::has_inheritance(mutex) ||
         (records_[first].lost_mutex && world_.rank(first) >= world_.rank(slice().task)));
    world_.alter([&] {
      world_.owners[mutex] = hands_over ? first : kNobody;
      if (first != kNobody) {
        wake(first);
      }
    });
  }

  void set_policy(int id, const Step& step) {
    World::Task& task = world_.tasks[id];
    if (task.policy != step.policy) {
      records_[id].turn_left.reset();
      for (Slice& each : slices_) {
        each.turn_end = id == each.task ? now() + whole_turn(id) : each.turn_end;
      }
    }
    const World::Rank before = world_.rank(id);
    world_.alter([&] {
      task.policy = step.policy;
      task.priority = step.amount;
    });
    if (id != slice().task && world_.rank(id) != before &&
        std::ranges::count(world_.ready, id) != 0) {
      world_.move_to_back(id);
    }
  }

  void act(const Step& step) {
    switch (step.kind) {
      case Kind::kStart:
        return start_task(step.target, now());
      case Kind::kSleep:
        return sleep_until(from_now(step.amount));
      case Kind::kSleepUntil:
        return sleep_until(step.amount);
      case Kind::kYield:
        slice().turn_end = now() + whole_turn(slice().task);
        return world_.move_to_back(slice().task);
      case Kind::kSetPolicy:
        if (step.target < std::ssize(world_.tasks) && !records_[step.target].exited) {
          set_policy(step.target, step);
        }
        return;
      case Kind::kPin:
        if (step.target < std::ssize(world_.tasks)) {
          world_.tasks[step.target].cpus = step.amount;
        }
        return;
      case Kind::kSetPeriod:
        end_job(kForEver);
        if (world_.tasks[slice().task].period == 0) {
          me().worst_response = 0;
        }
        world_.alter([&] { world_.tasks[slice().task].period = step.amount; });
        me().deadline = step.deadline;
        return sleep_until(from_now(step.offset));
      case Kind::kNextPeriod:
        end_job(me().release + me().deadline);
        return sleep_until(me().release + world_.tasks[slice().task].period);
      case Kind::kPhase:
        return change_phase(step.function);
      case Kind::kUnlock:
        if (world_.owners[step.target] == slice().task) {
          unlock(step.target);
        }
        return;
      case Kind::kWake:
        if (const int first = world_.first_waiter(kMutexes + step.target); first != kNobody) {
          wake(first);
        }
        return;
      case Kind::kExit:
        me().exited = true;
        std::erase(world_.ready, slice().task);
        return;
      default:
        return;
    }
  }

  const Program& program_;
  std::vector<Record> records_;
  World world_;
  Log log_;
  int64_t poll_bound_ = 0;
  std::vector<Slice> slices_;  // One for each CPU.
  int cpu_ = 0;                // The one that executes.
};

}  // namespace drts::test
