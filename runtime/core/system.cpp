// Who runs, and until when.
#include "core/system.h"

#include <utility>

#include "core/check.h"
#include "core/mix.h"

namespace drts::core {

void System::start(Task& first, VirtualTime quantum, uint64_t seed) {
  quantum_ = quantum;
  seed_ = seed;
  add(first);
  cpu_->state = Cpu::State::kBusy;
  begin_slice(*cpu_, first, VirtualTime{0});
}

[[gnu::always_inline]] bool System::goes_on() {
  if (has_several_cpus()) [[unlikely]] {
    return step_goes_on();
  }
  if (!current_leads() || cpu_->current->woken_at || rung_) {
    return false;
  }
  if (planned_at_ != count_changes()) {
    plan();
  }
  if (slice_is_spent()) {
    return false;
  }
  yielded_ = false;
  return true;
}

[[gnu::always_inline]] void System::decide(uint64_t site, Decision& decision) {
  decision = {};
  if (has_several_cpus()) [[unlikely]] {
    decide_among_cpus(site, decision);
    return;
  }
  const bool leads = current_leads();
  const Event event = leads ? plan() : Event{};
  if (!leads || slice_is_spent()) [[likely]] {
    const VirtualTime stop = now();
    const Reason spent = event.ends_turn ? Reason::kQuantum : Reason::kBudget;
    Switch& change =
        decision.change.emplace(leads ? spent : reason_to_leave(*cpu_->current), stop, stop);
    end_slice(change.reason, stop, site);
    if (leads) {
      decision.delayed = stop > event.time ? fire_late_timers(stop) : nullptr;
      change.start = idle_until(event, stop);
    } else if (outside_wake_up_) [[unlikely]] {
      change.start = *outside_wake_up_;
      outside_wake_up_.reset();
    }
    dispatch(decision, change);
  } else {
    decision.next = cpu_->current;
  }
  take_release(decision);
}

[[gnu::always_inline]] void System::take_release(Decision& decision) {
  yielded_ = false;
  if (decision.next != nullptr && (cpu_->current->woken_at || rung_)) {
    decision.release = std::max(cpu_->current->woken_at, rung_);
    cpu_->current->woken_at.reset();
    rung_.reset();
  }
}

Reason System::reason_to_leave(const Task& task) const {
  if (task.hold != nullptr) [[unlikely]] {
    return task.state == Task::State::kReady ? Reason::kBudget : Reason::kQuantum;
  }
  switch (task.state) {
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

// Finds the first task that gets a budget, idling past those that do not.
[[gnu::always_inline]] void System::dispatch(Decision& decision, Switch& change) {
  for (;;) {
    fire_timers(change.start);
    if (holds_ != nullptr && pass_held_time(change.start)) [[unlikely]] {
      continue;
    }
    if (ready_.first() == nullptr) [[unlikely]] {
      const VirtualTime end = end_of_idling();
      if (end.is_infinite()) {
        return;
      }
      change.start = end;
      continue;
    }
    Task& task = ready_.first()->task();
    begin_slice(*cpu_, task, change.start);
    const Event event = plan();
    if (!slice_is_spent()) [[likely]] {
      DRTS_CHECK(change.start >= change.stop);
      idle_time_.value += change.start.value - change.stop.value;
      task.empty_streak = 0;
      decision.next = &task;
      return;
    }
    if (!event.ends_turn) {
      count_empty_budget(task, decision);
    }
    change.start = idle_until(event, change.start);
  }
}

void System::count_empty_budget(Task& task, Decision& decision) {
  ++task.stats.empty_budgets;
  if (++task.empty_streak >= kStarvationStreak && !task.starvation_reported &&
      decision.starved == nullptr) {
    task.starvation_reported = true;
    decision.starved = &task;
  }
}

// Sets the end of the running task's slice, and returns the event that ends it.
System::Event System::plan() {
  const Event event = next_event();
  planned_at_ = count_changes();
  cpu_->slice_end = event.time.is_infinite() ? Ticks::infinite()
                                             : cpu_->clock.ticks_until(event.time) - poll_bound_ +
                                                   cpu_->current->stats.ticks;
  return event;
}

System::Event System::next_event() const {
  const Task& task = *cpu_->current;
  VirtualTime overtaken = time_of(timers_.first_above(task.priority));
  if (loans_.first() != nullptr) [[unlikely]] {
    overtaken = std::min(overtaken, end_of_loans(task));
  }
  if (task.has_reservation() && task.priority == own_priority(task)) [[unlikely]] {
    const VirtualTime spent = cpu_->slice_start + (task.reserved.spent_at - task.stats.cpu_time);
    return spent <= overtaken ? Event{spent, true} : Event{overtaken, false};
  }
  if (takes_turns(task) && cpu_->turn_end <= overtaken) {
    const auto is_peer = [&](const QueueNode* node) {
      return node != nullptr && node->key().priority == task.priority;
    };
    if (is_peer(TaskQueue::next(task.place))) {
      return {cpu_->turn_end, true};
    }
    if (const QueueNode* timer = timers_.first_above(task.priority - 1); is_peer(timer)) {
      return {std::max(cpu_->turn_end, time_of(timer)), true};
    }
  }
  return {overtaken, false};
}

void System::begin_slice(Cpu& cpu, Task& task, VirtualTime start) {
  cpu.begin_slice(task, start, job_wcei(task));
  if (task.quantum_left) {
    cpu.turn_end = start + *task.quantum_left;
  } else {
    begin_turn(cpu, start);
  }
}

[[gnu::always_inline]] void System::begin_turn(Cpu& cpu, VirtualTime start) {
  forget_plan();
  if (job_wcei(*cpu.current) != turn_.wcei || poll_bound_ != turn_.poll_bound) [[unlikely]] {
    measure_turn(*cpu.current);
  }
  cpu.turn_end = start + turn_.length;
}

[[gnu::noinline]] void System::measure_turn(const Task& task) {
  turn_ = {job_wcei(task), poll_bound_, std::max(quantum_, shortest_turn(task))};
}

// However slow the model, a whole turn is long enough to hold a budget.
VirtualTime System::shortest_turn(const Task& task) const {
  SliceClock clock(VirtualTime{0}, job_wcei(task));
  clock.charge(poll_bound_ + poll_bound_);
  return clock.now();
}

void System::end_slice(Reason reason, VirtualTime stop, uint64_t site) {
  cpu_->end_slice(reason, stop);
  ++switches_;
  add_to_hash(*cpu_->current, reason, stop, site);
}

// Lets the running task's event happen, and returns the time after it.
[[gnu::noinline]] VirtualTime System::idle_until(Event event, VirtualTime now) {
  now = std::max(now, event.time);
  if (event.ends_turn) {
    fire_timers(now);
    cpu_->current->quantum_left.reset();
    if (cpu_->current->has_reservation()) {
      throttle(*cpu_->current, now, cpu_->current->stats.cpu_time);
    } else {
      requeue(*cpu_->current, End::kBack);
    }
  }
  return now;
}

void System::add_to_hash(const Task& task, Reason reason, VirtualTime time, uint64_t site) {
  for (const uint64_t word :
       {uint64_t{task.id} << 8 | static_cast<uint64_t>(reason),
        static_cast<uint64_t>(task.stats.ticks.value), static_cast<uint64_t>(time.value), site}) {
    hash_ = mix(hash_, word);
  }
}

uint64_t System::preemptions() const {
  uint64_t total = 0;
  for (const Cpu& cpu : cpus_) {
    total += cpu.preemptions;
  }
  return total;
}

void System::finish() {
  add_to_hash(*cpu_->current, Reason::kExit, now(), 0);
}

}  // namespace drts::core
