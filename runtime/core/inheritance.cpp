// Priorities, and the mutexes through which they pass.
//
// The first waiter for a mutex with inheritance lends its priority to the owner. Whatever changes
// such a mutex's waiters or owner does so between withdraw_loan and make_loan.
#include "core/check.h"
#include "core/scheduler.h"

namespace drts::core {

Priority Scheduler::own_priority(const Task& task) {
  constexpr Priority kAboveEveryPeriod = Priority{1} << 62;
  if (task.policy.kind != Policy::Kind::kOrdinary) {
    return kAboveEveryPeriod + task.policy.priority;
  }
  return task.is_periodic() ? std::max<Priority>(kAboveEveryPeriod - task.period.value, 1) : 0;
}

bool Scheduler::takes_turns(const Task& task) {
  const bool by_policy = task.policy.kind == Policy::Kind::kRoundRobin ||
                         (task.policy.kind == Policy::Kind::kOrdinary && !task.is_periodic());
  return by_policy && task.priority == own_priority(task);
}

void Scheduler::set_policy(Task& task, Policy policy) {
  const bool running = &task == current_;
  if (running && policy.kind != task.policy.kind) {
    begin_turn(now());
  }
  task.policy = policy;
  update_priority(task, running ? End::kFront : End::kBack);
}

void Scheduler::wait_for_mutex(Mutex& mutex, Protocol protocol, VirtualTime time_out, bool again) {
  DRTS_CHECK(mutex.owner != nullptr);
  Task& task = *current_;
  task.mutex = &mutex;
  task.protocol = protocol;
  task.lost_mutex = again;
  withdraw_loan(mutex);
  wait(&mutex, time_out);
  if (task.timed_out) {
    task.mutex = nullptr;
  } else {
    ++mutex.waiters;
  }
  make_loan(mutex);
  update_priority(*mutex.owner, End::kFront);
}

void Scheduler::unlock(Mutex& mutex) {
  if (unlock_if_uncontended(mutex)) {
    return;
  }
  Task& owner = *mutex.owner;
  Task& first = waiters_.first_in(group_of(&mutex))->task();
  disown(mutex);
  if (first.protocol == Protocol::kInherit ||
      (first.lost_mutex && first.priority >= owner.priority)) {
    give(mutex, first);
  }
  wake(first, now());
  update_priority(owner, End::kFront);
}

void Scheduler::leave_mutex_queue(Task& task) {
  Mutex& mutex = *task.mutex;
  withdraw_loan(mutex);
  waiters_.erase(task.place);
  --mutex.waiters;
  task.mutex = nullptr;
  make_loan(mutex);
  if (mutex.owner != nullptr) {
    update_priority(*mutex.owner, End::kFront);
  }
}

void Scheduler::withdraw_loan(const Mutex& mutex) {
  const QueueNode* first = waiters_.first_in(group_of(&mutex));
  if (first != nullptr && first->task().loan.queued()) {
    loans_.erase(first->task().loan);
  }
}

void Scheduler::make_loan(const Mutex& mutex) {
  const QueueNode* first = waiters_.first_in(group_of(&mutex));
  if (first != nullptr && first->task().protocol == Protocol::kInherit) {
    Task& lender = first->task();
    loans_.insert(lender.loan, lender, {mutex.owner->id, lender.priority, lender.id});
  }
}

Priority Scheduler::due_priority(const Task& task) const {
  const QueueNode* loan = loans_.first_in(task.id);
  return std::max(own_priority(task), loan != nullptr ? loan->key().priority : 0);
}

// Brings the task's priority up to date, and then that of each owner that it waits for in turn.
void Scheduler::update_priority(Task& task, End end) {
  for (Task* link = &task; link != nullptr && link->priority != due_priority(*link);) {
    const Mutex* mutex = link->mutex;
    link->priority = due_priority(*link);
    if (mutex == nullptr) {
      requeue(*link, end);
      return;
    }
    withdraw_loan(*mutex);
    requeue(*link, end);
    make_loan(*mutex);
    link = mutex->owner;
    end = End::kFront;
  }
}

// The first time-out among the waiters whose priority the task runs at. Theirs is no higher than
// the task's, and yet the time-out may change who runs, by ending the loan.
Scheduler::Event Scheduler::first_lost_loan(const Task& task) const {
  Event event;
  if (task.priority == own_priority(task)) {
    return event;
  }
  for (const QueueNode* loan = loans_.first_in(task.id);
       loan != nullptr && loan->key().group == task.id && loan->key().priority == task.priority;
       loan = TaskQueue::next(*loan)) {
    Task& lender = loan->task();
    const VirtualTime time_out{static_cast<int64_t>(lender.timer.key().group)};
    if (lender.timer.queued() && time_out < event.time) {
      event = {time_out, &lender};
    }
    if (const Event further = first_lost_loan(lender); further.time < event.time) {
      event = further;
    }
  }
  return event;
}

bool Scheduler::is_in_lock_cycle(const Task& task) const {
  const Task* link = &task;
  for (uint32_t length = 1; length <= tasks_added_; ++length) {
    if (link == nullptr || link->mutex == nullptr || link->timer.queued() ||
        link->mutex->owner == link) {
      return false;
    }
    link = link->mutex->owner;
    if (link == &task) {
      return true;
    }
  }
  return false;
}

}  // namespace drts::core
