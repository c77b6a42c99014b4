// The scheduler: a pure state machine, with no thread, no system call and no real time in it. The
// System has what all processors share: the queues, inheritance and the hash. A Cpu has the rest.
// This page is the whole policy, and each paragraph names the files that carry it out.
//
// Priorities (waiting.cpp, inheritance.cpp). SCHED_DEADLINE tasks come first, earliest deadline
// first. SCHED_FIFO and SCHED_RR tasks follow, by their priority. Then come tasks that declare a
// period and no priority, shortest period first. Ordinary tasks share the lowest level. The owner
// of a mutex with inheritance has at least the priority of its waiters, and a ceiling counts as an
// inherited priority. The ready task with the highest priority runs; among equals, the one that has
// waited longest. A task whose priority changes goes ahead of its new equals, unless another task
// has set it.
//
// Slices (system.cpp). A slice starts when a task gains the CPU. In time t of it, the task executes
// WCEI(t) = a * t - b ticks, and so SliceClock turns its ticks into time. The slice's *event* is
// the earliest wake-up, time-out or end of a turn that would change who runs. A task can only be
// stopped at a poll, and polls are up to G ticks apart, so its budget is WCEI(time to the event) -
// G. When that is spent the task stops, keeping its place and the rest of its turn, and the CPU
// idles until the event. A task whose budget is negative from the start does not run at all; a row
// of such empty budgets is starvation. A library call is charged in one piece, and may carry time
// past the event. The tasks that should have preempted it are then late, which counts as blocking.
//
// Turns. Ordinary and SCHED_RR tasks of one priority take turns of one quantum, except while they
// inherit a priority. A turn lasts at least b + 2G ticks, and starts afresh after a wait, a yield
// or a change of policy.
//
// Reservations (reservations.cpp). A SCHED_DEADLINE task's runtime is its turn. When that is spent
// or it yields, it is throttled until its next period. When it wakes, other than from a mutex, it
// begins a new period if the rest of the old one would give it more than its share (a constant
// bandwidth server).
//
// Alarms (alarms.cpp). An alarm, such as a POSIX timer's, is an event for every task. It rings
// before other timers of the same time.
//
// Jobs (jobs.cpp). A periodic task's job lasts from a release to its next wait_next_period. Any
// other task's job lasts from one wake-up to the next sleep, or wait for something other than a
// mutex. A seed gives each job its own speed.
//
// Holds (holds.cpp). The search for races keeps a task from running, up to a time limit or until a
// task that it *awaits* has come to some point. If the held task is ordinary, its equals run
// meanwhile. Any other keeps its place and spends the time as if it were slow, so only tasks that
// could preempt it run. A hold ends early if a higher task or the awaited one needs the held task's
// mutex, if the CPU would idle and nothing could bring the awaited task on, or if another task's
// time-out would expire during it.
//
// Several CPUs (placement.cpp, steps.cpp). A ready task takes an idle CPU of those that it may use,
// or else the one that runs the lowest priority below its own. It keeps that CPU against its
// equals, unless its turn ends or it can move to an idle one. Each CPU has its own clock, but only
// one executes at a time: the one that is furthest behind takes a *step*, until it is kCpuStep
// ahead of the next. The system's time is the furthest that any has come, so it never runs back,
// and all that a task does is stamped with it. Every timer is an event for every CPU: each stops
// within G ticks of it, and then it fires. That costs nothing to a CPU whose task stays. A CPU that
// a library call has carried ahead keeps its task, and waits for the others.
//
// The host reports what the running task does, in this order:
//   at a poll:  charge, decide.
//   at a call:  charge; decide if slice_is_spent; fire_due_timers; any actions; decide.
// It may leave out the last three steps for a call that changes no queue: timers that do not change
// who runs give the same result when they are fired later.
#pragma once

#include <array>
#include <span>
#include <utility>

#include "core/cpu.h"
#include "core/decision.h"
#include "core/task.h"

namespace drts::core {

class System {
 public:
  static constexpr uint32_t kStarvationStreak = 10;

  constexpr System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  // Begins the first slice, at time 0. Seed 0 varies nothing.
  void start(Task& first, VirtualTime quantum, uint64_t seed);

  // There is one CPU until this is called. That one then gets the number `first`.
  void add_cpus(CpuSet cpus, uint32_t first);
  // The set must have one of the system's CPUs, by the time that there are several.
  void set_affinity(Task& task, CpuSet cpus);
  bool has_several_cpus() const { return online_ != 0; }
  CpuSet cpus() const { return online_; }  // Empty if there is only one.
  int cpu_count() const { return std::max(std::popcount(online_), 1); }
  bool has_cpu(const Task& task) const { return cpus_[task.cpu].is_taken_by(task); }
  // What the last decision did to several CPUs, in order of time. Its `change` only says which task
  // executes next, with Reason::kPause if the last one has kept its CPU.
  std::span<const Move> moves() const { return {moves_.data(), move_count_}; }

  // G, the most ticks between two polls. It can only grow.
  void raise_poll_bound(Ticks bound) {
    poll_bound_ = std::max(poll_bound_, bound);
    forget_plan();
  }

  // The running task has executed so many more.
  void charge(Ticks ticks) {
    cpu_->charge(ticks);
    ticks_ += ticks;
  }
  bool slice_is_spent() const { return cpu_->slice_is_spent(); }
  void fire_due_timers() {
    if (timers_.first() != nullptr) {
      fire_timers(present());
    }
  }

  // Does what `decide` would, if that leaves the running task on the CPU with no release to wait
  // for. Otherwise it returns false.
  bool goes_on();
  // Picks who runs, and for how long. `site` is where the running task is, for the hash.
  void decide(uint64_t site, Decision& decision);
  Decision decide(uint64_t site) {
    Decision decision;
    decide(site, decision);
    return decision;
  }

  // The ticks that the running task may execute before it must report again.
  Ticks budget() const { return cpu_->budget(); }

  // Actions of the running task.
  void add(Task& task);
  void exit(Task& task);
  void yield();
  void set_policy(Task& task, Policy policy);
  void set_wcei(Task& task, Wcei wcei);
  void sleep_until(VirtualTime wake_up);

  // The running task waits on any object. Task::timed_out then tells how the wait ended.
  void wait(WaitKey key, VirtualTime time_out);
  // Wakes the object's waiter with the highest priority, and returns it; null if there is none.
  Task* wake_one(WaitKey key);
  bool has_waiter(WaitKey key) const { return waiters_.first_in(key.bits()) != nullptr; }
  // The object's waiters, in the order in which they would be woken. Null at the end.
  Task* first_waiter(WaitKey key) const;
  static Task* next_waiter(const Task& task);
  // The task waits on that object instead, with the same time-out. It must not wait for a mutex.
  void move_waiter(Task& task, WaitKey key);
  // When a timer will end its sleep or its wait, which may be never.
  static VirtualTime wake_up_of(const Task& task) { return time_of(&task.timer); }
  // Ends the sleep or the wait of a task that is in one.
  void wake_early(Task& task);

  // An infinite time only cancels the alarm. Those for the same time ring in the order of setting.
  void set_alarm(Alarm& alarm, VirtualTime time);
  void cancel_alarm(Alarm& alarm);

  // The running task becomes periodic, and sleeps until its first release, `offset` from now.
  void set_period(VirtualTime period, VirtualTime deadline, VirtualTime offset);
  void wait_next_period();
  // Ends the running task's job, if it is in one. Returns whether that was after `deadline`, or
  // after the job was due.
  bool end_job(VirtualTime deadline);
  // The same for a task that finds its next release past, and goes straight on with the next job.
  // Only the accounts change: under a seed, that job keeps this one's speed.
  void split_job(VirtualTime deadline, VirtualTime release);
  // The job that the running task has ended, if it has ended one since this was last called.
  const EndedJob* take_ended_job() {
    return std::exchange(has_ended_job_, false) ? &ended_job_ : nullptr;
  }
  // For the end of the run: counts a miss if the task is still held up in a job that is overdue.
  // The running task's job counts only if the run was `stopped`, since an exit is no part of a job.
  bool abandon_job(Task& task, bool stopped = false);

  // The task must be ready, and not held. Nothing happens if a higher one waits for its mutex.
  void hold(Task& task, Hold& hold);
  // Holds the task when a timer next wakes it. For an ordinary task, any wake-up counts but that
  // from a mutex.
  void hold_next_release(Task& task, Hold& hold);
  // With `at_once`, an ordinary task goes before its equals. Otherwise the running one gets a turn.
  void end_hold(Hold& hold, bool at_once);
  // The running task goes on at this share of its model's speed.
  void set_speed(uint32_t percent);

  // Neither of these changes a queue.
  static bool try_lock(Mutex& mutex, Task& task) {
    return mutex.owner == nullptr && give(mutex, task);
  }
  static bool unlock_if_uncontended(Mutex& mutex) { return mutex.waiters == 0 && disown(mutex); }

  // Afterwards the task owns the mutex, has timed out, or must try again with `again` set. A mutex
  // goes straight to its first waiter if it has inheritance, or if that waiter has lost it once and
  // is no less urgent than the owner. Always doing so would force a switch at every lock.
  void wait_for_mutex(Mutex& mutex, Protocol protocol, VirtualTime time_out, bool again);
  void unlock(Mutex& mutex);
  // The task runs at this SCHED_FIFO priority or above. 0 is none.
  void set_ceiling(Task& task, int ceiling);

  // Whether the task is in a ring of two or more that each wait, with no time-out, for a mutex that
  // the next one holds.
  bool is_in_lock_cycle(const Task& task) const;

  // If no task is ready: the time of the next timer, which may be infinite.
  std::optional<VirtualTime> idle_end() const {
    return ready_.first() == nullptr ? std::optional(end_of_idling()) : std::nullopt;
  }
  // Whether that timer is an alarm.
  bool idles_for_alarm() const {
    const QueueNode* timer = first_idle_timer();
    return timer != nullptr && !timer->is_task();
  }
  // Whether no other task is ready, and no timer is set.
  bool is_alone() const {
    return timers_.first() == nullptr && ready_.first() == &cpu_->current->place &&
           TaskQueue::next(cpu_->current->place) == nullptr;
  }
  // For a wake-up from outside the schedule: no task was ready up to this time, at most idle_end.
  // fire_due_timers then fires those up to that time.
  void pass_idle_time(VirtualTime time) { outside_wake_up_ = std::max(time, present()); }
  // Calls visit(task) for each that is ready, or will be once the timers that are due have fired.
  template <typename Visit>
  void for_each_runnable(Visit visit) const {
    for (const QueueNode* node = ready_.first(); node != nullptr; node = TaskQueue::next(*node)) {
      visit(node->task());
    }
    for (const QueueNode* timer = timers_.first(); timer != nullptr && time_of(timer) <= now();
         timer = TaskQueue::next(*timer)) {
      if (timer->is_task()) {
        visit(timer->task());
      }
    }
  }
  // Whether every task has exited.
  bool is_empty() const { return tasks_exited_ == tasks_added_; }

  // Ends the run. The hash then also covers the last slice.
  void finish();

  Task& current() const { return *cpu_->current; }
  VirtualTime now() const {
    if (has_several_cpus()) [[unlikely]] {
      return std::max(floor_, std::min(cpu_->now(), horizon_));
    }
    return cpu_->now();
  }
  // How many more ticks keep now() at or before `instant`. Negative once it is past.
  Ticks ticks_until(VirtualTime instant) const {
    if (has_several_cpus() && (instant < floor_ || instant >= horizon_)) [[unlikely]] {
      return instant < floor_ ? Ticks{-1} : Ticks::infinite();
    }
    return cpu_->clock.ticks_until(instant);
  }
  VirtualTime cpu_time(const Task& task) const {
    return task.stats.cpu_time + (has_cpu(task) ? cpus_[task.cpu].time_used() : VirtualTime{0});
  }
  // Of all CPUs together.
  VirtualTime busy_time() const {
    return has_several_cpus() ? busy_time_of_all() : now() - idle_time_;
  }
  VirtualTime quantum() const { return quantum_; }
  Ticks poll_bound() const { return poll_bound_; }
  Ticks ticks() const { return ticks_; }
  uint64_t switches() const { return switches_; }
  uint64_t preemptions() const;
  uint64_t hash() const { return hash_; }

 private:
  enum class End : uint8_t { kFront, kBack };

  static constexpr Priority kAlarmPriority = INT64_MAX;

  struct Event {
    VirtualTime time = VirtualTime::infinite();
    bool ends_turn = false;  // Otherwise it wakes a task that goes ahead.
  };

  static Priority own_priority(const Task& task);
  static Priority least_priority(const Task& task);
  static bool takes_turns(const Task& task);
  // A release that will be held must fire on time, and so is an event for every task.
  static Priority timer_priority(const Task& task) {
    return task.release_hold != nullptr ? kAlarmPriority : task.priority;
  }
  static VirtualTime time_of(const QueueNode* timer) {
    return timer != nullptr && timer->queued()
               ? VirtualTime{static_cast<int64_t>(timer->key().group)}
               : VirtualTime::infinite();
  }
  static bool give(Mutex& mutex, Task& task) {
    mutex.owner = &task;
    ++task.mutexes_held;
    return true;
  }
  static bool disown(Mutex& mutex) {
    --mutex.owner->mutexes_held;
    mutex.owner = nullptr;
    return true;
  }

  void forget_plan() { planned_at_ = 0; }
  void change_wcei(Cpu& cpu, Wcei wcei) {
    cpu.clock.change(wcei);
    forget_plan();
  }
  // Unlike now(), this goes on through idle time that has been passed.
  VirtualTime present() const { return outside_wake_up_ ? *outside_wake_up_ : now(); }

  // system.cpp: who runs, and until when.
  bool current_leads() const {
    const Task& task = *cpu_->current;
    return ready_.first() == &task.place && !outside_wake_up_ && task.hold == nullptr;
  }
  Reason reason_to_leave(const Task& task) const;
  uint64_t count_changes() const {
    return ready_.changes() + timers_.changes() + waiters_.changes() + loans_.changes();
  }
  Event plan();
  Event next_event() const;
  void begin_slice(Cpu& cpu, Task& task, VirtualTime start);
  void begin_turn(Cpu& cpu, VirtualTime start);
  void measure_turn(const Task& task);
  VirtualTime shortest_turn(const Task& task) const;
  void end_slice(Reason reason, VirtualTime stop, uint64_t site);
  VirtualTime idle_until(Event event, VirtualTime now);
  void dispatch(Decision& decision, Switch& change);
  static void count_empty_budget(Task& task, Decision& decision);
  void take_release(Decision& decision);
  void add_to_hash(const Task& task, Reason reason, VirtualTime time, uint64_t site);

  // steps.cpp: which of several CPUs executes, and until when.
  void decide_among_cpus(uint64_t site, Decision& decision);
  bool step_goes_on() const;
  Cpu* find_next_cpu(Decision& decision);
  VirtualTime next_barrier() const;
  bool can_execute(const Cpu& cpu, VirtualTime barrier) const;
  Cpu* furthest_behind(VirtualTime barrier, const Cpu* except);
  void plan_step(VirtualTime barrier);
  void advance_to(VirtualTime time);
  VirtualTime busy_time_of_all() const;

  // placement.cpp: which task each of several CPUs has.
  template <typename Visit>
  void for_each_waiting(Visit visit) const;
  void place_tasks(Decision& decision);
  void settle(Cpu& cpu, Decision& decision);
  bool place_one(Decision& decision);
  Cpu* find_cpu_for(const Task& task, CpuSet sought);
  void find_rivals();
  bool end_a_turn(Decision& decision);
  VirtualTime end_of_turn(const Cpu& cpu) const;
  bool is_ahead(const Cpu& cpu) const { return cpu.has_executed() && cpu.now() > floor_; }
  bool may_use(const Task& task, const Cpu& cpu) const { return task.cpus >> number_of(cpu) & 1; }
  uint8_t number_of(const Cpu& cpu) const { return static_cast<uint8_t>(&cpu - cpus_.data()); }
  void occupy(Cpu& cpu, Task& task);
  void vacate(Cpu& cpu, Reason reason, Decision& decision);
  bool withdraw_move_to(const Task& task);

  // waiting.cpp: the queues.
  int64_t order_at(End end) { return end == End::kFront ? -++arrivals_ : ++arrivals_; }
  void make_ready(Task& task, End end);
  void requeue(Task& task, End end);
  void suspend(Task& task, Task::State state, VirtualTime until);
  void wake(Task& task, VirtualTime at);
  Task* fire_first_timer(VirtualTime now);
  void fire_timers(VirtualTime now);
  Task* fire_late_timers(VirtualTime now);

  // alarms.cpp
  void ring(QueueNode& timer, VirtualTime now);
  const QueueNode* first_idle_timer() const;
  VirtualTime end_of_idling() const { return time_of(first_idle_timer()); }

  // reservations.cpp
  ReservedPeriod new_period(const Task& task, VirtualTime start, VirtualTime cpu_time) const;
  ReservedPeriod period_on_waking(const Task& task, VirtualTime at) const;
  static void enter_period(Task& task, const ReservedPeriod& period);
  void rank_for_waking(Task& task, VirtualTime at);
  void throttle(Task& task, VirtualTime now, VirtualTime cpu_time);

  // holds.cpp
  void begin_hold(Task& task, Hold& hold, VirtualTime at);
  void hold_release(Task& task, VirtualTime at);
  void throttle_for_hold(Task& task, VirtualTime until);
  void finish_hold(Hold& hold, VirtualTime at);
  void forget_hold(Task& task, VirtualTime at);
  bool blocks_higher_task(const Task& task) const;
  void end_holds_that_block(const Task& waiter, const Mutex& mutex);
  bool is_worth_idling(const Hold& hold) const;
  bool awaits_held_task(const Hold& hold) const;
  bool end_idle_hold(VirtualTime now);
  bool pass_held_time(VirtualTime& now);
  bool end_hold_before(VirtualTime barrier);

  // jobs.cpp
  void begin_job(Task& task, VirtualTime release);
  Wcei job_wcei(const Task& task) const;

  // inheritance.cpp: mutexes, and the priorities that pass through them.
  Priority due_priority(const Task& task) const;
  void update_priority(Task& task, End end);
  void withdraw_loan(const Mutex& mutex);
  void make_loan(const Mutex& mutex);
  void leave_mutex_queue(Task& task);
  VirtualTime end_of_loans(const Task& task) const;

  std::array<Cpu, kMaxCpus> cpus_{};
  Cpu* cpu_ = cpus_.data();  // The one that executes.
  // It includes the tasks that have a CPU. With several CPUs, it is grouped by affinity.
  TaskQueue ready_;
  TaskQueue timers_;       // Grouped by time.
  TaskQueue waiters_;      // Grouped by object.
  TaskQueue loans_;        // Grouped by the borrower's id.
  int64_t arrivals_ = 0;   // Numbers the entries into queues, to keep equals in order.
  Hold* holds_ = nullptr;  // Those in force, oldest first.

  // The count of changes to the queues when the budget was planned. 0 if anything else has changed.
  uint64_t planned_at_ = 0;
  bool yielded_ = false;
  bool has_ended_job_ = false;
  EndedJob ended_job_;
  std::optional<VirtualTime> outside_wake_up_;  // No task was ready up to then.
  std::optional<VirtualTime> rung_;     // The time of the last alarm, until a task runs after it.
  VirtualTime idle_time_;               // While there was one CPU.
  std::optional<VirtualTime> ringing_;  // The time of the alarm that is ringing.

  // The length of a turn, as it was last worked out.
  struct Turn {
    Wcei wcei{0, {}};
    Ticks poll_bound;
    VirtualTime length;
  } turn_;

  VirtualTime quantum_;
  Ticks poll_bound_;
  uint64_t seed_ = 0;

  uint32_t tasks_added_ = 0;
  uint32_t tasks_exited_ = 0;
  Ticks ticks_;
  uint64_t switches_ = 0;
  uint64_t hash_ = 0;

  // The rest is for several CPUs.
  CpuSet online_ = 0;
  CpuSet taken_ = 0;     // Those that are not idle.
  VirtualTime floor_;    // The time of the last decision. now() is never before it.
  VirtualTime horizon_;  // Where the step ends. now() is never after it.
  VirtualTime step_start_;
  VirtualTime busy_time_;      // In slices that have ended.
  Task* overtaker_ = nullptr;  // A hold has ended, and this task is to execute at once.
  size_t move_count_ = 0;
  // In one decision, a CPU's task may leave, and one other may come to stay.
  std::array<Move, 2 * kMaxCpus> moves_{};
};

}  // namespace drts::core
