// Priorities, and the mutexes through which they pass.
//
// The first waiter for a mutex with inheritance lends its priority to the owner. Whatever changes
// such a mutex's waiters or owner does so between withdraw_loan and make_loan.
#include "core/check.h"
#include "core/scheduler.h"

namespace drts::core {

namespace {

constexpr Priority kAboveEveryPeriod = Priority{1} << 62;

}  // namespace

Priority Scheduler::own_priority(const Task& task) {
  if (task.has_reservation()) [[unlikely]] {
    constexpr int64_t kLatest = int64_t{1} << 61;
    return kAlarmPriority - 1 - std::min(task.ranked_deadline.value, kLatest);
  }
  if (task.policy.kind != Policy::Kind::kOrdinary) {
    return kAboveEveryPeriod + task.policy.priority;
  }
  return task.is_periodic() ? std::max<Priority>(kAboveEveryPeriod - task.period.value, 1) : 0;
}

// Its priority without what waiters lend it.
Priority Scheduler::least_priority(const Task& task) {
  return std::max(own_priority(task), task.ceiling != 0 ? kAboveEveryPeriod + task.ceiling : 0);
}

bool Scheduler::takes_turns(const Task& task) {
  const bool by_policy = task.policy.kind == Policy::Kind::kRoundRobin ||
                         (task.policy.kind == Policy::Kind::kOrdinary && !task.is_periodic());
  return by_policy && task.priority == own_priority(task);
}

void Scheduler::set_policy(Task& task, Policy policy) {
  const bool running = &task == current_;
  if (policy.kind != task.policy.kind) {
    task.quantum_left.reset();
    if (running) {
      begin_turn(now());
    }
  }
  task.policy = policy;
  if (task.has_reservation()) {
    enter_period(task, new_period(task, now(), cpu_time(task)));
  }
  update_priority(task, running ? End::kFront : End::kBack);
  if (task.state == Task::State::kThrottled) {
    wake(task, now());
  }
}

void Scheduler::set_ceiling(Task& task, int ceiling) {
  task.ceiling = ceiling;
  update_priority(task, End::kFront);
}

void Scheduler::wait_for_mutex(Mutex& mutex, Protocol protocol, VirtualTime time_out, bool again) {
  DRTS_CHECK(mutex.owner != nullptr);
  Task& task = *current_;
  if (holds_ != nullptr) [[unlikely]] {
    end_holds_that_block(task, mutex);
  }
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
  return std::max(least_priority(task), loan != nullptr ? loan->key().priority : 0);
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

// When time-outs will have taken from the task the priority that it has now, and so have put the
// last of its lenders ahead of it.
VirtualTime Scheduler::end_of_loans(const Task& task) const {
  if (task.priority == least_priority(task)) {
    return VirtualTime::infinite();
  }
  const auto lends = [&](const QueueNode* node, uint64_t group) {
    return node != nullptr && node->key().group == group && node->key().priority == task.priority;
  };
  VirtualTime end;
  for (const QueueNode* loan = loans_.first_in(task.id); lends(loan, task.id);
       loan = TaskQueue::next(*loan)) {
    for (const QueueNode* waiter = &loan->task().place; lends(waiter, group_of(loan->task().mutex));
         waiter = TaskQueue::next(*waiter)) {
      end = std::max(end, std::min(time_of(&waiter->task().timer), end_of_loans(waiter->task())));
      if (end.is_infinite()) {
        return end;
      }
    }
  }
  return end;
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
