// Who runs, and until when.
#include "core/scheduler.h"

#include <utility>

#include "core/check.h"
#include "core/mix.h"

namespace drts::core {

void Scheduler::start(Task& first, VirtualTime quantum, uint64_t seed) {
  quantum_ = quantum;
  seed_ = seed;
  add(first);
  begin_slice(first, VirtualTime{0});
}

void Scheduler::charge(Ticks ticks) {
  DRTS_CHECK(ticks >= Ticks{0});
  clock_.charge(ticks);
  current_->stats.ticks += ticks;
  ticks_ += ticks;
}

Decision Scheduler::decide(uint64_t site) {
  Decision decision;
  const bool leads =
      ready_.first() == &current_->place && !outside_wake_up_ && current_->hold == nullptr;
  const Event event = leads ? plan() : Event{};
  if (!leads || slice_is_spent()) {
    const VirtualTime stop = now();
    Reason reason = reason_to_leave();
    if (leads) {
      reason = event.ends_turn ? Reason::kQuantum : Reason::kBudget;
    }
    end_slice(reason, stop, site);
    if (stop > event.time) {
      decision.delayed = fire_late_timers(stop);
    }
    decision.change =
        Switch{reason, stop, leads ? idle_until(event, stop) : outside_wake_up_.value_or(stop)};
    outside_wake_up_.reset();
    dispatch(decision);
  } else {
    decision.next = current_;
  }
  yielded_ = false;
  if (decision.next != nullptr) {
    decision.release = std::max(current_->woken_at, rung_);
    current_->woken_at.reset();
    rung_.reset();
  }
  return decision;
}

// Finds the first task that gets a budget, idling past those that do not.
void Scheduler::dispatch(Decision& decision) {
  Switch& change = *decision.change;  // NOLINT(bugprone-unchecked-optional-access)
  for (;;) {
    fire_timers(change.start);
    if (holds_ != nullptr && pass_held_time(change.start)) [[unlikely]] {
      continue;
    }
    if (ready_.first() == nullptr) {
      const VirtualTime end = end_of_idling();
      if (end.is_infinite()) {
        return;
      }
      change.start = end;
      continue;
    }
    Task& task = ready_.first()->task();
    begin_slice(task, change.start);
    const Event event = plan();
    if (!slice_is_spent()) {
      DRTS_CHECK(change.start >= change.stop);
      idle_time_ += change.start - change.stop;
      task.empty_streak = 0;
      decision.next = &task;
      return;
    }
    if (!event.ends_turn) {
      ++task.stats.empty_budgets;
      if (++task.empty_streak >= kStarvationStreak && !task.starvation_reported &&
          decision.starved == nullptr) {
        task.starvation_reported = true;
        decision.starved = &task;
      }
    }
    change.start = idle_until(event, change.start);
  }
}

// Sets the end of the running task's slice, and returns the event that ends it.
Scheduler::Event Scheduler::plan() {
  const Event event = next_event();
  slice_end_ = clock_.ticks_until(event.time) - poll_bound_ + current_->stats.ticks;
  return event;
}

Scheduler::Event Scheduler::next_event() const {
  const Task& task = *current_;
  const VirtualTime overtaken =
      std::min(time_of(timers_.first_above(task.priority)), end_of_loans(task));
  if (task.has_reservation() && task.priority == own_priority(task)) [[unlikely]] {
    const VirtualTime spent = slice_start_ + (task.reserved.spent_at - task.stats.cpu_time);
    return spent <= overtaken ? Event{spent, true} : Event{overtaken, false};
  }
  if (takes_turns(task) && turn_end_ <= overtaken) {
    const auto is_peer = [&](const QueueNode* node) {
      return node != nullptr && node->key().priority == task.priority;
    };
    if (is_peer(TaskQueue::next(task.place))) {
      return {turn_end_, true};
    }
    if (const QueueNode* timer = timers_.first_above(task.priority - 1); is_peer(timer)) {
      return {std::max(turn_end_, time_of(timer)), true};
    }
  }
  return {overtaken, false};
}

void Scheduler::begin_slice(Task& task, VirtualTime start) {
  current_ = &task;
  clock_ = SliceClock(start, job_wcei(task));
  slice_start_ = start;
  if (task.quantum_left) {
    turn_end_ = start + *task.quantum_left;
  } else {
    begin_turn(start);
  }
}

void Scheduler::begin_turn(VirtualTime start) {
  turn_end_ = start + std::max(quantum_, shortest_turn(*current_));
}

// However slow the model, a whole turn is long enough to hold a budget.
VirtualTime Scheduler::shortest_turn(const Task& task) const {
  SliceClock clock(VirtualTime{0}, job_wcei(task));
  clock.charge(poll_bound_ + poll_bound_);
  return clock.now();
}

Reason Scheduler::reason_to_leave() const {
  if (current_->hold != nullptr) [[unlikely]] {
    return current_->state == Task::State::kReady ? Reason::kBudget : Reason::kQuantum;
  }
  switch (current_->state) {
    case Task::State::kReady:
      if (outside_wake_up_) {
        return Reason::kBlock;
      }
      return yielded_ ? Reason::kYield : Reason::kDisplaced;
    case Task::State::kSleeping:
      return Reason::kSleep;
    case Task::State::kThrottled:
      return Reason::kYield;
    case Task::State::kBlocked:
      return Reason::kBlock;
    case Task::State::kExited:
      return Reason::kExit;
  }
  __builtin_unreachable();
}

void Scheduler::end_slice(Reason reason, VirtualTime stop, uint64_t site) {
  Task& task = *current_;
  DRTS_CHECK(stop >= slice_start_);
  task.stats.cpu_time += stop - slice_start_;
  slice_start_ = stop;
  task.quantum_left.reset();
  if (trace::is_preemption(reason)) {
    ++task.stats.preemptions;
    task.quantum_left = std::max(turn_end_ - stop, VirtualTime{0});
  }
  ++switches_;
  add_to_hash(reason, stop, site);
}

// Lets the running task's event happen, and returns the time after it.
VirtualTime Scheduler::idle_until(const Event& event, VirtualTime now) {
  now = std::max(now, event.time);
  if (event.ends_turn) {
    fire_timers(now);
    current_->quantum_left.reset();
    if (current_->has_reservation()) {
      throttle(now, current_->stats.cpu_time);
    } else {
      requeue(*current_, End::kBack);
    }
  }
  return now;
}

void Scheduler::add_to_hash(Reason reason, VirtualTime time, uint64_t site) {
  for (const uint64_t word : {uint64_t{current_->id} << 8 | static_cast<uint64_t>(reason),
                              static_cast<uint64_t>(current_->stats.ticks.value),
                              static_cast<uint64_t>(time.value), site}) {
    hash_ = mix(hash_, word);
  }
}

void Scheduler::finish() {
  add_to_hash(Reason::kExit, now(), 0);
}

VirtualTime Scheduler::cpu_time(const Task& task) const {
  return task.stats.cpu_time + (&task == current_ ? now() - slice_start_ : VirtualTime{0});
}

}  // namespace drts::core
