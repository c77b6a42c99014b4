// The policy of core/scheduler.h, followed to the letter and with no thought for speed. It steps
// tick by tick, fires each timer as it falls due, and finds the event by trying out the future.
#include <optional>
#include <utility>

#include "reference_world.h"

namespace drts::test {
namespace {

using Kind = Step::Kind;
using Wide = __int128;
constexpr int64_t kMillion = 1'000'000;

int64_t divide_up(Wide dividend, Wide divisor) {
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
  Function function;
  std::optional<int64_t> turn_left;
  std::optional<int64_t> timer_fired;

  bool in_job = false;
  int64_t release = 0;
  int64_t deadline = 0;

  int64_t ticks = 0, cpu_time = 0, jobs = 0, preemptions = 0, misses = 0, worst_response = 0;
  int64_t blocking = 0, empty_budgets = 0;
};

struct Event {
  int64_t time;
  bool ends_turn;
};

class Reference {
 public:
  explicit Reference(const Program& program) : program_(program), records_(program.tasks.size()) {}

  Log run() {
    start_task(0, 0);
    // The first turn begins before any object has said what G is.
    begin_slice(0, 0);
    poll_bound_ = program_.poll_bound;
    decide("");
    while (running_ != kNobody) {
      advance(program_.tasks[running_].steps[me().step]);
    }
    for (const Record& r : records_) {
      log_.push_back(line("totals", r.ticks, r.cpu_time, r.jobs, r.preemptions, r.misses,
                          r.worst_response, r.blocking, r.empty_budgets));
    }
    return log_;
  }

 private:
  Record& me() { return records_[running_]; }

  // Time.

  int64_t time_after(int64_t ticks) {
    return base_ + divide_up(millionths_ + Wide{ticks} * kMillion, me().function.millionths);
  }
  int64_t now() { return time_after(0); }
  int64_t from_now(int64_t span) { return span == kForEver ? kForEver : now() + span; }

  void begin_slice(int id, int64_t start) {
    running_ = id;
    slice_start_ = base_ = start;
    b_paid_ = me().function.b;
    millionths_ = Wide{b_paid_} * kMillion;
    turn_end_ = start + me().turn_left.value_or(whole_turn());
  }

  int64_t whole_turn() {
    const Function& f = me().function;
    return std::max(program_.quantum,
                    divide_up(Wide{f.b + 2 * poll_bound_} * kMillion, f.millionths));
  }

  void change_phase(Function next) {
    const int64_t rate = me().function.millionths;
    base_ += static_cast<int64_t>(millionths_ / rate);
    millionths_ = divide_up(millionths_ % rate * next.millionths, rate);
    for (; b_paid_ < next.b; ++b_paid_) {
      millionths_ += kMillion;
    }
    me().function = next;
  }

  Event find_event() const {
    World future = world_;
    int64_t time = 0;
    for (;;) {
      const int64_t wake_up = future.first_wake_up();
      if (future.must_share(running_) && turn_end_ <= wake_up) {
        return {std::max(time, turn_end_), true};
      }
      if (wake_up == kForEver) {
        return {kForEver, false};
      }
      time = wake_up;
      future.alter([&] { future.wake(future.first_timer()); });
      if (future.leader() != running_) {
        return {time, false};
      }
    }
  }

  bool has_room_before(Event event) { return time_after(poll_bound_) <= event.time; }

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
    if (world_.tasks[running_].period == 0) {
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

  void fire_late_timers() {
    while (world_.first_wake_up() < now()) {
      const int64_t delay = now() - world_.first_wake_up();
      if (const int id = fire_first_timer(); world_.rank(id) > world_.rank(running_)) {
        records_[id].blocking += delay;
        log_.push_back(line("delayed", id, delay));
      }
    }
  }

  void stop(const std::string& reason) {
    log_.push_back(line(reason, running_, me().ticks, now()));
    me().cpu_time += now() - slice_start_;
    me().turn_left.reset();
    if (reason == "budget" || reason == "quantum" || reason == "displaced") {
      ++me().preemptions;
      me().turn_left = std::max<int64_t>(turn_end_ - now(), 0);
    }
  }

  int64_t idle_until(Event event, int64_t time) {
    time = std::max(time, event.time);
    fire_timers(time);
    if (event.ends_turn) {
      me().turn_left.reset();
      world_.move_to_back(running_);
    }
    return time;
  }

  void dispatch(int64_t time) {
    for (;; fire_timers(time)) {
      if (world_.leader() != kNobody) {
        begin_slice(world_.leader(), time);
        const Event event = find_event();
        if (has_room_before(event)) {
          log_.push_back(line("run", running_, time));
          return;
        }
        me().empty_budgets += event.ends_turn ? 0 : 1;
        time = idle_until(event, time);
      } else if (time = world_.first_wake_up(); time == kForEver) {
        running_ = kNobody;
        return;
      }
    }
  }

  // `reason` is why the running task leaves, if it is no longer the one to run.
  void decide(const std::string& reason) {
    if (world_.leader() != running_) {
      stop(reason);
      dispatch(now());
    } else if (const Event event = find_event(); !has_room_before(event)) {
      fire_late_timers();
      stop(event.ends_turn ? "quantum" : "budget");
      dispatch(idle_until(event, now()));
    }
    if (running_ != kNobody) {
      fire_timers(now());
      if (const auto release = std::exchange(me().timer_fired, std::nullopt)) {
        log_.push_back(line("released", *release));
      }
    }
  }

  // Steps.

  void advance(const Step& step) {
    const bool is_call = step.kind != Kind::kCompute && step.kind != Kind::kLibraryCharge;
    const int64_t cost = is_call ? kCallTicks : step.amount;
    Record& record = me();
    if (record.step_ticks < cost) {
      millionths_ += kMillion;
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
    if (std::ranges::count(world_.ready, running_) != 0) {
      return step.kind == Kind::kYield ? "yield" : "displaced";
    }
    if (me().exited) {
      return "exit";
    }
    return world_.tasks[running_].waits_for != kNobody ? "block" : "sleep";
  }

  void start_task(int id, int64_t time) {
    const Script& script = program_.tasks[id];
    world_.tasks.push_back({script.policy, script.priority});
    world_.ready.push_back(id);
    records_[id].function = script.function;
    // The first task is released before its slice has paid b.
    begin_job(id, time);
  }

  void sleep_until(int64_t time) {
    end_job_unless_periodic();
    if (time > now()) {
      std::erase(world_.ready, running_);
      world_.tasks[running_].wake_up = time;
    } else {
      me().timer_fired = time;
      begin_job(running_, std::max(time, me().release));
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
    } else if (int& owner = world_.owners[step.target]; owner == kNobody || owner == running_) {
      owner = running_;
      outcome = again ? "locked-after-waiting" : "locked";
    }
    if (outcome != nullptr) {
      log_.push_back(line(outcome, running_, now()));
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
    std::erase(world_.ready, running_);
    world_.alter([&] {
      world_.tasks[running_].waits_for = is_lock ? step.target : kMutexes + step.target;
      world_.tasks[running_].wake_up = me().time_out;
      world_.waiting.insert(again ? world_.waiting.begin() : world_.waiting.end(), running_);
    });
    return false;
  }

  void unlock(int mutex) {
    const int first = world_.first_waiter(mutex);
    const bool hands_over =
        first != kNobody &&
        (World::has_inheritance(mutex) ||
         (records_[first].lost_mutex && world_.rank(first) >= world_.rank(running_)));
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
      turn_end_ = id == running_ ? now() + whole_turn() : turn_end_;
    }
    const World::Rank before = world_.rank(id);
    world_.alter([&] {
      task.policy = step.policy;
      task.priority = step.amount;
    });
    if (id != running_ && world_.rank(id) != before && std::ranges::count(world_.ready, id) != 0) {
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
        turn_end_ = now() + whole_turn();
        return world_.move_to_back(running_);
      case Kind::kSetPolicy:
        if (step.target < std::ssize(world_.tasks) && !records_[step.target].exited) {
          set_policy(step.target, step);
        }
        return;
      case Kind::kSetPeriod:
        end_job(kForEver);
        if (world_.tasks[running_].period == 0) {
          me().worst_response = 0;
        }
        world_.alter([&] { world_.tasks[running_].period = step.amount; });
        me().deadline = step.deadline;
        return sleep_until(from_now(step.offset));
      case Kind::kNextPeriod:
        end_job(me().release + me().deadline);
        return sleep_until(me().release + world_.tasks[running_].period);
      case Kind::kPhase:
        return change_phase(step.function);
      case Kind::kUnlock:
        if (world_.owners[step.target] == running_) {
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
        std::erase(world_.ready, running_);
        return;
      default:
        return;
    }
  }

  const Program& program_;
  std::vector<Record> records_;
  World world_;
  Log log_;
  int running_ = kNobody;
  int64_t poll_bound_ = 0;
  int64_t slice_start_ = 0;
  int64_t turn_end_ = 0;
  int64_t base_ = 0;
  Wide millionths_ = 0;  // Of a tick, since base_.
  int64_t b_paid_ = 0;
};

}  // namespace

Log run_on_reference(const Program& program) {
  return Reference(program).run();
}

}  // namespace drts::test
