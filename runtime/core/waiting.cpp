// How tasks enter and leave the ready queue.
#include "core/check.h"
#include "core/system.h"

namespace drts::core {

void System::add(Task& task) {
  task.id = tasks_added_++;
  task.priority = own_priority(task);
  begin_job(task, now());
  make_ready(task, End::kBack);
}

void System::exit(Task& task) {
  if (task.state != Task::State::kReady) {
    wake(task, now());
  }
  if (task.hold != nullptr) {
    forget_hold(task, now());
  }
  if (task.release_hold != nullptr) {
    end_hold(*task.release_hold, false);
  }
  ready_.erase(task.place);
  task.state = Task::State::kExited;
  ++tasks_exited_;
}

void System::yield() {
  if (cpu_->current->has_reservation()) {
    end_job(VirtualTime::infinite());
    throttle(*cpu_->current, now(), cpu_time(*cpu_->current));
  } else {
    requeue(*cpu_->current, End::kBack);
  }
  begin_turn(*cpu_, now());
  yielded_ = true;
}

void System::sleep_until(VirtualTime wake_up) {
  Task& task = *cpu_->current;
  if (!task.is_periodic()) {
    end_job(VirtualTime::infinite());
  }
  if (wake_up > now()) {
    suspend(task, Task::State::kSleeping, wake_up);
    return;
  }
  // The task keeps the CPU. Real time may still be short of the wake-up.
  task.woken_at = wake_up;
  if (!task.in_job) {
    begin_job(task, std::max(wake_up, task.release));
    change_wcei(*cpu_, job_wcei(task));
  }
}

void System::wait(WaitKey key, VirtualTime time_out) {
  Task& task = *cpu_->current;
  task.timed_out = time_out <= now();
  if (task.timed_out) [[unlikely]] {
    task.woken_at = time_out;
    return;
  }
  if (!task.is_periodic() && task.mutex == nullptr) {
    end_job(VirtualTime::infinite());
    task.deadlines.repeats_wait = std::exchange(task.deadlines.last_wait, key) == key;
  }
  suspend(task, Task::State::kBlocked, time_out);
  const End end = task.mutex != nullptr && task.lost_mutex ? End::kFront : End::kBack;
  waiters_.insert(task.place, task, {key.bits(), task.priority, order_at(end)});
}

Task* System::wake_one(WaitKey key) {
  const QueueNode* first = waiters_.first_in(key.bits());
  if (first == nullptr) {
    return nullptr;
  }
  Task& task = first->task();
  wake_early(task);
  return &task;
}

Task* System::first_waiter(WaitKey key) const {
  const QueueNode* first = waiters_.first_in(key.bits());
  return first != nullptr ? &first->task() : nullptr;
}

Task* System::next_waiter(const Task& task) {
  const QueueNode* next = TaskQueue::next(task.place);
  return next != nullptr && next->key().group == task.place.key().group ? &next->task() : nullptr;
}

void System::move_waiter(Task& task, WaitKey key) {
  DRTS_CHECK(task.state == Task::State::kBlocked);
  DRTS_CHECK(task.mutex == nullptr);
  waiters_.erase(task.place);
  waiters_.insert(task.place, task, {key.bits(), task.priority, order_at(End::kBack)});
}

void System::wake_early(Task& task) {
  if (ringing_) [[unlikely]] {
    task.woken_at = ringing_;
  }
  const VirtualTime at = ringing_ ? *ringing_ : now();
  const bool may_be_late = task.mutex == nullptr && (ringing_ || task.is_ordinary());
  wake(task, at);
  if (task.release_hold != nullptr && may_be_late) [[unlikely]] {
    hold_release(task, at);
  }
}

// Returns the task that it wakes, or null if it is an alarm.
[[gnu::noinline]] Task* System::fire_first_timer(VirtualTime now) {
  QueueNode& timer = *timers_.first();
  if (!timer.is_task()) [[unlikely]] {
    ring(timer, now);
    return nullptr;
  }
  Task& task = timer.task();
  const VirtualTime due = time_of(&timer);
  // A task can be throttled before it has seen how its wait ended.
  const bool is_release = task.state != Task::State::kThrottled;
  task.timed_out = task.timed_out || is_release;
  task.woken_at = due;
  wake(task, due);
  if (task.release_hold != nullptr && is_release) [[unlikely]] {
    hold_release(task, due);
  }
  return &task;
}

void System::fire_timers(VirtualTime now) {
  while (timers_.first() != nullptr && time_of(timers_.first()) <= now) {
    fire_first_timer(now);
  }
}

// Returns the list of the tasks that should have preempted the running one before now.
[[gnu::noinline]] Task* System::fire_late_timers(VirtualTime now) {
  Task* delayed = nullptr;
  Task** end = &delayed;
  while (time_of(timers_.first()) < now) {
    const VirtualTime delay = now - time_of(timers_.first());
    if (Task* task = fire_first_timer(now);
        task != nullptr && task->priority > cpu_->current->priority) {
      task->delay = delay;
      task->delayed_by = cpu_->current;
      task->stats.blocking += delay;
      *end = task;
      end = &task->next_delayed;
    }
  }
  *end = nullptr;
  return delayed;
}

[[gnu::always_inline]] void System::suspend(Task& task, Task::State state, VirtualTime until) {
  DRTS_CHECK(task.state == Task::State::kReady);
  ready_.erase(task.place);
  task.state = state;
  if (!until.is_infinite()) {
    if (task.has_reservation() && task.mutex == nullptr) [[unlikely]] {
      rank_for_waking(task, until);
    }
    timers_.insert(task.timer, task,
                   {static_cast<uint64_t>(until.value), timer_priority(task),
                    task.id - (task.wakes_first ? int64_t{1} << 32 : 0)});
  }
}

void System::wake(Task& task, VirtualTime at) {
  // A job that another task begins is as late as that task has been held.
  const bool is_on_time = ringing_ || at == time_of(&task.timer);
  if (task.timer.queued()) {
    timers_.erase(task.timer);
  }
  if (task.hold != nullptr) [[unlikely]] {
    forget_hold(task, at);
  } else if (!task.in_job && is_on_time) {
    task.busy_since = at;
  }
  const VirtualTime release = std::max(at, outside_wake_up_.value_or(at));
  if (task.mutex != nullptr) {
    leave_mutex_queue(task);
  } else {
    if (task.place.queued()) {
      waiters_.erase(task.place);
    }
    if (task.has_reservation()) [[unlikely]] {
      enter_period(task, period_on_waking(task, release));
      task.priority = due_priority(task);
    }
  }
  if (!task.in_job) {
    begin_job(task, release);
  }
  make_ready(task, End::kBack);
}

void System::make_ready(Task& task, End end) {
  task.state = Task::State::kReady;
  ready_.insert(task.place, task,
                {has_several_cpus() ? task.cpus : 0, task.priority, order_at(end)});
}

// Files the task again under its present priority. `end` is for the ready queue; among the waiters
// for an object it keeps its seniority.
void System::requeue(Task& task, End end) {
  const auto refile = [&](TaskQueue& queue, QueueNode& node, Priority priority) {
    if (node.queued()) {
      const QueueKey key{node.key().group, priority, node.key().order};
      queue.erase(node);
      queue.insert(node, task, key);
    }
  };
  if (task.state == Task::State::kReady) {
    ready_.erase(task.place);
    make_ready(task, end);
  } else {
    refile(waiters_, task.place, task.priority);
    refile(timers_, task.timer, timer_priority(task));
  }
}

}  // namespace drts::core
