// Holds: tasks that are kept from running for a while, as a real machine might keep them.
#include "core/check.h"
#include "core/system.h"

namespace drts::core {

void System::hold(Task& task, Hold& hold) {
  if (blocks_higher_task(task)) {
    return;
  }
  // Two tasks that awaited each other would both wait to their limits.
  for (Hold* other = holds_; other != nullptr; other = other->next) {
    if (hold.awaited == other->task->id && other->awaited == task.id) {
      finish_hold(*other, now());
      break;
    }
  }
  begin_hold(task, hold, now());
  if (hold.lifts_priorities || task.is_ordinary()) {
    throttle_for_hold(task, hold.end);
  }
  for (const QueueNode* node = hold.favours_awaited ? ready_.first() : nullptr; node != nullptr;
       node = TaskQueue::next(*node)) {
    if (Task& other = node->task(); other.id == hold.awaited && other.is_ordinary()) {
      requeue(other, End::kFront);
      break;
    }
  }
}

void System::hold_next_release(Task& task, Hold& hold) {
  task.release_hold = &hold;
  hold.task = &task;
}

void System::end_hold(Hold& hold, bool at_once) {
  Task* const task = hold.task;
  if (task == nullptr) {
    return;
  }
  if (task->hold != &hold) {
    task->release_hold = task->release_hold != &hold ? task->release_hold : nullptr;
    hold.task = nullptr;
    return;
  }
  finish_hold(hold, now());
  overtaker_ = at_once && has_several_cpus() ? task : overtaker_;
  if (at_once && (task->is_ordinary() || hold.lifts_priorities)) {
    requeue(*task, End::kFront);
  } else if (task->is_ordinary() && cpu_->current->is_ordinary()) {
    begin_turn(*cpu_, now());
  }
}

void System::set_speed(uint32_t percent) {
  cpu_->current->speed = percent;
  change_wcei(*cpu_, job_wcei(*cpu_->current));
}

void System::begin_hold(Task& task, Hold& hold, VirtualTime at) {
  DRTS_CHECK(task.state == Task::State::kReady);
  DRTS_CHECK(task.hold == nullptr);
  forget_plan();
  task.hold = &hold;
  hold.task = &task;
  hold.priority = task.priority;
  hold.start = at;
  hold.end = at + hold.limit;
  Hold** last = &holds_;
  while (*last != nullptr) {
    last = &(*last)->next;
  }
  *last = &hold;
}

void System::hold_release(Task& task, VirtualTime at) {
  Hold& hold = *std::exchange(task.release_hold, nullptr);
  begin_hold(task, hold, at);
  throttle_for_hold(task, hold.end);
}

void System::throttle_for_hold(Task& task, VirtualTime until) {
  ready_.erase(task.place);
  task.state = Task::State::kThrottled;
  timers_.insert(task.timer, task, {static_cast<uint64_t>(until.value), task.priority, task.id});
}

void System::finish_hold(Hold& hold, VirtualTime at) {
  Task& task = *hold.task;
  if (task.state == Task::State::kReady) {
    forget_hold(task, at);
  } else {
    wake(task, at);
  }
}

void System::forget_hold(Task& task, VirtualTime at) {
  Hold& hold = *std::exchange(task.hold, nullptr);
  forget_plan();
  hold.task = nullptr;
  hold.end = std::min(hold.end, at);
  Hold** link = &holds_;
  while (*link != &hold) {
    link = &(*link)->next;
  }
  *link = std::exchange(hold.next, nullptr);
  if (task.is_ordinary()) {
    task.quantum_left.reset();
  }
}

bool System::blocks_higher_task(const Task& task) const {
  for (const QueueNode* node = task.mutexes_held != 0 ? waiters_.first() : nullptr; node != nullptr;
       node = TaskQueue::next(*node)) {
    const Task& waiter = node->task();
    if (waiter.mutex != nullptr && waiter.mutex->owner == &task &&
        waiter.priority > least_priority(task)) {
      return true;
    }
  }
  return false;
}

// A hold stands for a little bad luck. It must not become a long inversion, nor wait for a task
// that waits for it.
void System::end_holds_that_block(const Task& waiter, const Mutex& mutex) {
  Task* owner = mutex.owner;
  for (uint32_t links = 0; owner != nullptr && links < tasks_added_; ++links) {
    if (Hold* const hold = owner->hold;
        hold != nullptr && (waiter.priority > hold->priority || hold->awaited == waiter.id)) {
      finish_hold(*hold, now());
    }
    owner = owner->mutex != nullptr ? owner->mutex->owner : nullptr;
  }
}

// Whether the hold should go on though no task can run: no time-out would expire during it, and
// if it awaits a task, some timer fires in time that could bring that task on.
bool System::is_worth_idling(const Hold& hold) const {
  bool may_arrive = !hold.awaited;
  for (const QueueNode* timer = timers_.first(); time_of(timer) <= hold.end;
       timer = TaskQueue::next(*timer)) {
    const Task* const task = timer->is_task() ? &timer->task() : nullptr;
    if (task != nullptr && task->state == Task::State::kBlocked && !hold.outlasts_time_outs) {
      return false;
    }
    may_arrive = may_arrive || task == nullptr || task->hold == nullptr || !task->hold->awaited;
  }
  return may_arrive;
}

bool System::awaits_held_task(const Hold& hold) const {
  const Hold* other = holds_;
  while (other != nullptr && other->task->id != hold.awaited) {
    other = other->next;
  }
  return other != nullptr;
}

// For when no task can run. Ends a hold that has no reason to go on, if there is one.
bool System::end_idle_hold(VirtualTime now) {
  for (Hold* hold = holds_; hold != nullptr; hold = hold->next) {
    if (!is_worth_idling(*hold) || (hold->ends_with_chain && awaits_held_task(*hold))) {
      finish_hold(*hold, now);
      return true;
    }
  }
  return false;
}

// With several CPUs, none of which can execute before the barrier: ends a hold that must not last
// beyond it, if there is one.
bool System::end_hold_before(VirtualTime barrier) {
  bool all_idle = true;
  for (const uint32_t number : EachCpu{taken_}) {
    all_idle = all_idle && cpus_[number].state == Cpu::State::kHeld;
  }
  if (all_idle) {
    return end_idle_hold(now());
  }
  bool times_out = false;
  for (const QueueNode* timer = timers_.first(); timer != nullptr && time_of(timer) <= barrier;
       timer = TaskQueue::next(*timer)) {
    times_out = times_out || (timer->is_task() && timer->task().state == Task::State::kBlocked);
  }
  for (Hold* hold = times_out ? holds_ : nullptr; hold != nullptr; hold = hold->next) {
    if (!hold->outlasts_time_outs) {
      finish_hold(*hold, now());
      return true;
    }
  }
  return false;
}

// Takes one step through time in which holds leave nobody to run. Returns false if there is none.
bool System::pass_held_time(VirtualTime& now) {
  Task* const first = ready_.first() != nullptr ? &ready_.first()->task() : nullptr;
  if (first == nullptr) {
    return end_idle_hold(now);
  }
  if (first->hold == nullptr) {
    return false;
  }
  Hold& hold = *first->hold;
  if (hold.end <= now || !is_worth_idling(hold)) {
    finish_hold(hold, now);
    return true;
  }
  begin_slice(*cpu_, *first, now);
  Event event = next_event();
  if (hold.end < event.time) {
    event = {hold.end, false};
    first->woken_at = hold.end;
  }
  first->quantum_left = std::max(cpu_->turn_end - event.time, VirtualTime{0});
  now = idle_until(event, now);
  return true;
}

}  // namespace drts::core
