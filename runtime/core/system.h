// The scheduler: a pure state machine, with no thread, no system call and no real time in it. The
// System has what all processors share: timers, waiters, inheritance and the hash. A Cpu has the
// rest.
//
// Priorities. SCHED_DEADLINE tasks come first, earliest deadline first. SCHED_FIFO and SCHED_RR
// tasks follow, by their priority. Then come tasks that declare a period and no priority, shortest
// period first. Ordinary tasks share the lowest level. A ceiling counts as an inherited priority.
// The ready task with the highest priority runs; among equals, the one that has waited longest.
// A task whose priority changes goes ahead of its new equals, unless another task has set it.
// Ordinary and SCHED_RR tasks take turns of one quantum, except while they inherit a priority. A
// turn lasts at least b + 2G ticks, and starts afresh after a wait, a yield or a change of policy.
//
// Slices. A slice starts when a task gains the CPU, and SliceClock turns its ticks into time. The
// slice's event is the earliest wake-up, time-out or end of a turn that would change who runs. The
// task may execute up to G ticks after its last poll, so its budget is WCEI(time to the event) - G.
// When that is spent the task stops, keeping its place and the rest of its turn, and the CPU idles
// until the event. A task whose budget is negative from the start does not run at all; a row of
// such empty budgets is starvation. If a library charge has carried time past the event, the event
// is late, which counts as blocking of each task that it has kept from preempting.
//
// Reservations. A SCHED_DEADLINE task's runtime is its turn. When that is spent or it yields, it is
// throttled until its next period. When it wakes, other than from a mutex, it begins a new period
// if the rest of the old one would give it more than its share (a constant bandwidth server).
//
// Alarms. An alarm is an event for every task, and rings before other timers of the same time.
//
// Jobs. A periodic task's job lasts from a release to its next wait_next_period. Any other task's
// job lasts from one wake-up to the next sleep, or wait for something other than a mutex. A seed
// gives each job its own speed.
//
// Holds. A hold keeps a task from running, up to a limit. An ordinary task stands aside for its
// equals. Any other keeps its place and spends the time as if it were slow, so only tasks that
// could preempt it run. A hold ends early if a higher task or the one that it awaits waits for the
// held task's mutex; and rather than leave the CPU idle in vain, or until a time-out expires.
//
// The host reports what the running task does, in this order:
//   at a poll:  charge, decide.
//   at a call:  charge; decide if slice_is_spent; fire_due_timers; any actions; decide.
// It may leave out the last three steps for a call that changes no queue: timers that do not change
// who runs give the same result when they are fired later.
#pragma once

#include <utility>

#include "core/cpu.h"
#include "core/task.h"
#include "drts/format/trace.h"

namespace drts::core {

using trace::Reason;

// A slice ended and another began.
struct Switch {
  Reason reason;
  VirtualTime stop;
  VirtualTime start;
};

struct Decision {
  Task* next = nullptr;  // Null: every task waits for ever.
  std::optional<Switch> change;
  std::optional<VirtualTime> release;  // `next` must not run before this is real time too.
  Task* delayed = nullptr;             // A list of those whose wake-up was late.
  Task* starved = nullptr;             // Given once for each task.
};

class System {
 public:
  static constexpr uint32_t kStarvationStreak = 10;

  // Begins the first slice, at time 0. Seed 0 varies nothing.
  void start(Task& first, VirtualTime quantum, uint64_t seed);

  // G, which can only grow.
  void raise_poll_bound(Ticks bound) {
    poll_bound_ = std::max(poll_bound_, bound);
    cpu_.forget_plan();
  }

  void charge(Ticks ticks) {
    cpu_.charge(ticks);
    ticks_ += ticks;
  }
  bool slice_is_spent() const { return cpu_.slice_is_spent(); }
  void fire_due_timers() {
    if (timers_.first() != nullptr) {
      fire_timers(cpu_.present());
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
  Ticks budget() const { return cpu_.budget(); }

  // Actions of the running task.
  void add(Task& task);
  void exit(Task& task);
  void yield();
  void set_policy(Task& task, Policy policy);
  void set_wcei(Task& task, Wcei wcei);
  void sleep_until(VirtualTime wake_up);

  // Waits on any object.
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
    return std::exchange(cpu_.has_ended_job, false) ? &cpu_.ended_job : nullptr;
  }
  // For the end of the run: counts a miss if the task is still held up in a job that is overdue.
  // The running task's job counts only if the run was `stopped`, since an exit is no part of a job.
  bool abandon_job(Task& task, bool stopped = false);

  // The task must be ready, and not held. Nothing happens if a higher one waits for its mutex.
  void hold(Task& task, Hold& hold);
  // For the next time that a timer wakes the task; if it is ordinary, that anything but a mutex
  // does.
  void hold_next_release(Task& task, Hold& hold);
  // With `at_once`, an ordinary task goes before its equals. Otherwise the running one gets a turn.
  void end_hold(Hold& hold, bool at_once);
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
    return cpu_.ready.first() == nullptr ? std::optional(end_of_idling()) : std::nullopt;
  }
  // Whether that timer is an alarm.
  bool idles_for_alarm() const {
    const QueueNode* timer = first_idle_timer();
    return timer != nullptr && !timer->is_task();
  }
  // Whether no other task is ready, and no timer is set.
  bool is_alone() const {
    return timers_.first() == nullptr && cpu_.ready.first() == &cpu_.current->place &&
           TaskQueue::next(cpu_.current->place) == nullptr;
  }
  // For a wake-up from outside the schedule: no task was ready up to this time, at most idle_end.
  // fire_due_timers then fires those up to that time.
  void pass_idle_time(VirtualTime time) { cpu_.outside_wake_up = std::max(time, cpu_.present()); }
  // Whether every task has exited.
  bool is_empty() const { return tasks_exited_ == tasks_added_; }

  // Ends the run. The hash then also covers the last slice.
  void finish();

  Task& current() const { return *cpu_.current; }
  VirtualTime now() const { return cpu_.clock.now(); }
  Ticks ticks_until(VirtualTime instant) const { return cpu_.clock.ticks_until(instant); }
  VirtualTime cpu_time(const Task& task) const { return cpu_.time_used_by(task); }
  VirtualTime busy_time() const { return cpu_.busy_time(); }
  VirtualTime quantum() const { return quantum_; }
  Ticks poll_bound() const { return poll_bound_; }
  Ticks ticks() const { return ticks_; }
  uint64_t switches() const { return switches_; }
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
  // A release that will be held is an event for every task, as to fire it later is not the same.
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

  // system.cpp: who runs, and until when.
  uint64_t count_changes() const {
    return cpu_.ready.changes() + timers_.changes() + waiters_.changes() + loans_.changes();
  }
  Event plan();
  Event next_event() const;
  void begin_slice(Task& task, VirtualTime start);
  void begin_turn(VirtualTime start);
  void measure_turn();
  VirtualTime shortest_turn(const Task& task) const;
  void end_slice(Reason reason, VirtualTime stop, uint64_t site);
  VirtualTime idle_until(Event event, VirtualTime now);
  void dispatch(Decision& decision, Switch& change);
  void add_to_hash(Reason reason, VirtualTime time, uint64_t site);

  // waiting.cpp: the queues.
  int64_t turn_at(End end) { return end == End::kFront ? -++turns_ : ++turns_; }
  void make_ready(Task& task, End end);
  void requeue(Task& task, End end);
  void suspend(Task::State state, VirtualTime until);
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
  void throttle(VirtualTime now, VirtualTime cpu_time);

  // holds.cpp
  void begin_hold(Task& task, Hold& hold, VirtualTime at);
  void hold_release(Task& task, VirtualTime at);
  void set_aside(Task& task, VirtualTime until);
  void finish_hold(Hold& hold, VirtualTime at);
  void forget_hold(Task& task, VirtualTime at);
  bool blocks_higher_task(const Task& task) const;
  void end_holds_that_block(const Task& waiter, const Mutex& mutex);
  bool is_worth_idling(const Hold& hold) const;
  bool awaits_held_task(const Hold& hold) const;
  bool pass_held_time(VirtualTime& now);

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

  Cpu cpu_;
  TaskQueue timers_;   // Grouped by time.
  TaskQueue waiters_;  // Grouped by object.
  TaskQueue loans_;    // Grouped by the borrower's id.
  int64_t turns_ = 0;
  Hold* holds_ = nullptr;  // Those in force, oldest first.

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
};

}  // namespace drts::core
