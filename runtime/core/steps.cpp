// Which of several CPUs executes, and until when.
//
// A *barrier* is the next time at which any CPU's task could change. No CPU passes it before all
// have come as near to it as their polls allow.
#include "core/check.h"
#include "core/system.h"

namespace drts::core {

[[gnu::noinline]] bool System::step_goes_on() const {
  return planned_at_ == count_changes() && !slice_is_spent() && !cpu_->current->woken_at &&
         !rung_ && !outside_wake_up_;
}

[[gnu::noinline]] void System::decide_among_cpus(uint64_t site, Decision& decision) {
  Task& task = *cpu_->current;
  const VirtualTime stop = floor_ = horizon_ = now();
  move_count_ = 0;
  if (task.state != Task::State::kReady || outside_wake_up_) {
    vacate(*cpu_, reason_to_leave(task), decision);
  }
  advance_to(std::exchange(outside_wake_up_, std::nullopt).value_or(stop));
  const Cpu* const next = find_next_cpu(decision);
  switches_ += move_count_;
  overtaker_ = nullptr;
  decision.next = next != nullptr ? next->current : nullptr;
  decision.resumes_slice = next != nullptr && next->has_executed();
  if (decision.next != &task || move_count_ != 0) {
    const auto left = std::ranges::find(moves(), &task, &Move::from);
    decision.change = {left != moves().end() ? left->reason : Reason::kPause, stop, floor_};
    add_to_hash(task, Reason::kPause, stop, site);
  }
  take_release(decision);
}

// Passes barriers until some CPU can execute, and begins its step. Null if none ever can.
Cpu* System::find_next_cpu(Decision& decision) {
  for (bool may_go_on = true;; may_go_on = false) {
    place_tasks(decision);
    const VirtualTime barrier = next_barrier();
    Cpu* const overtaking = overtaker_ != nullptr && has_cpu(*overtaker_) &&
                                    can_execute(cpus_[overtaker_->cpu], barrier)
                                ? &cpus_[overtaker_->cpu]
                                : nullptr;
    if (may_go_on && overtaking == nullptr && move_count_ == 0 && can_execute(*cpu_, barrier)) {
      plan_step(barrier);
      if (!slice_is_spent()) {
        return cpu_;
      }
      horizon_ = floor_;
    }
    if (Cpu* const next = overtaking != nullptr ? overtaking : furthest_behind(barrier, nullptr)) {
      cpu_ = next;
      cpu_->current->empty_streak = 0;
      step_start_ = cpu_->now();
      plan_step(barrier);
      return cpu_;
    }
    if (holds_ != nullptr && end_hold_before(barrier)) {
      continue;
    }
    const VirtualTime next_time = ready_.first() != nullptr ? barrier : end_of_idling();
    if (next_time.is_infinite()) {
      return nullptr;
    }
    advance_to(next_time);
  }
}

VirtualTime System::next_barrier() const {
  VirtualTime barrier = time_of(timers_.first());
  for (const uint32_t number : EachCpu{taken_}) {
    const Cpu& cpu = cpus_[number];
    const Task& task = *cpu.current;
    VirtualTime end = end_of_turn(cpu);
    if (is_ahead(cpu)) {
      const bool must_leave = cpu.rival > task.priority || !may_use(task, cpu) ||
                              (cpu.rival == task.priority && (task.cpus & online_ & ~taken_) != 0);
      end = must_leave ? cpu.now() : std::max(end, cpu.now());
    }
    barrier = std::min(barrier, end);
  }
  for (const Hold* hold = holds_; hold != nullptr; hold = hold->next) {
    barrier = std::min(barrier, hold->end);
  }
  return barrier;
}

bool System::can_execute(const Cpu& cpu, VirtualTime barrier) const {
  return cpu.state == Cpu::State::kBusy && cpu.clock.ticks_until(barrier) >= poll_bound_;
}

// The CPU with the earliest clock of those that can execute; among equals, the lowest number.
Cpu* System::furthest_behind(VirtualTime barrier, const Cpu* except) {
  Cpu* found = nullptr;
  for (const uint32_t number : EachCpu{taken_}) {
    Cpu& cpu = cpus_[number];
    if (&cpu != except && (found == nullptr || cpu.now() < found->now()) &&
        can_execute(cpu, barrier)) {
      found = &cpu;
    }
  }
  return found;
}

// A step may overshoot its end by G ticks, but never the barrier.
void System::plan_step(VirtualTime barrier) {
  const Cpu* const other = furthest_behind(barrier, cpu_);
  const VirtualTime end =
      other != nullptr ? std::max(other->now(), step_start_) + kCpuStep : VirtualTime::infinite();
  // A library charge must not bring the time to the barrier before the others are there.
  const VirtualTime last = other != nullptr ? barrier - VirtualTime{1} : barrier;
  horizon_ = std::max(std::min(end, last), floor_);
  const Ticks budget =
      std::min(cpu_->clock.ticks_until(end), cpu_->clock.ticks_until(barrier) - poll_bound_);
  cpu_->slice_end = budget + cpu_->current->stats.ticks;
  planned_at_ = count_changes();
}

void System::advance_to(VirtualTime time) {
  floor_ = horizon_ = std::max(floor_, time);
  fire_timers(floor_);
  for (Hold* hold = holds_; hold != nullptr;) {
    Hold& due = *std::exchange(hold, hold->next);
    if (due.end <= floor_) {
      due.task->woken_at = due.end;
      finish_hold(due, floor_);
    }
  }
}

VirtualTime System::busy_time_of_all() const {
  VirtualTime time = busy_time_;
  for (const uint32_t number : EachCpu{taken_}) {
    time += cpus_[number].time_used();
  }
  return time;
}

}  // namespace drts::core
