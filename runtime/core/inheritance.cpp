// Priorities, and the mutexes through which they pass.
//
// The first waiter for a mutex with inheritance lends its priority to the owner. Whatever changes
// such a mutex's waiters or owner does so between withdraw_loan and make_loan.
#include "core/check.h"
#include "core/system.h"

namespace drts::core {

namespace {

constexpr Priority kAboveEveryPeriod = Priority{1} << 62;

}  // namespace

Priority System::own_priority(const Task& task) {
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
Priority System::least_priority(const Task& task) {
  return std::max(own_priority(task), task.ceiling != 0 ? kAboveEveryPeriod + task.ceiling : 0);
}

bool System::takes_turns(const Task& task) {
  const bool by_policy = task.policy.kind == Policy::Kind::kRoundRobin ||
                         (task.policy.kind == Policy::Kind::kOrdinary && !task.is_periodic());
  return by_policy && task.priority == own_priority(task);
}

void System::set_policy(Task& task, Policy policy) {
  const bool running = &task == cpu_->current;
  if (policy.kind != task.policy.kind) {
    task.quantum_left.reset();
    if (has_cpu(task)) {
      begin_turn(cpus_[task.cpu], now());
    }
  }
  task.policy = policy;
  forget_plan();
  if (task.has_reservation()) {
    enter_period(task, new_period(task, now(), cpu_time(task)));
  }
  update_priority(task, running ? End::kFront : End::kBack);
  if (task.state == Task::State::kThrottled) {
    wake(task, now());
  }
}

void System::set_ceiling(Task& task, int ceiling) {
  task.ceiling = ceiling;
  forget_plan();
  update_priority(task, End::kFront);
}

void System::wait_for_mutex(Mutex& mutex, Protocol protocol, VirtualTime time_out, bool again) {
  DRTS_CHECK(mutex.owner != nullptr);
  Task& task = *cpu_->current;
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

void System::unlock(Mutex& mutex) {
  if (unlock_if_uncontended(mutex)) {
    return;
  }
  Task& owner = *mutex.owner;
  Task& first = waiters_.first_in(WaitKey(&mutex).bits())->task();
  disown(mutex);
  if (first.protocol == Protocol::kInherit ||
      (first.lost_mutex && first.priority >= owner.priority)) {
    give(mutex, first);
  }
  wake(first, now());
  update_priority(owner, End::kFront);
}

void System::leave_mutex_queue(Task& task) {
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

void System::withdraw_loan(const Mutex& mutex) {
  const QueueNode* first = waiters_.first_in(WaitKey(&mutex).bits());
  if (first != nullptr && first->task().loan.queued()) {
    loans_.erase(first->task().loan);
  }
}

void System::make_loan(const Mutex& mutex) {
  const QueueNode* first = waiters_.first_in(WaitKey(&mutex).bits());
  if (first != nullptr && first->task().protocol == Protocol::kInherit) {
    Task& lender = first->task();
    loans_.insert(lender.loan, lender, {mutex.owner->id, lender.priority, lender.id});
  }
}

Priority System::due_priority(const Task& task) const {
  const QueueNode* loan = loans_.first_in(task.id);
  return std::max(least_priority(task), loan != nullptr ? loan->key().priority : 0);
}

// Brings the task's priority up to date, and then that of each owner that it waits for in turn.
void System::update_priority(Task& task, End end) {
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
VirtualTime System::end_of_loans(const Task& task) const {
  if (task.priority == least_priority(task)) {
    return VirtualTime::infinite();
  }
  const auto lends = [&](const QueueNode* node, uint64_t group) {
    return node != nullptr && node->key().group == group && node->key().priority == task.priority;
  };
  VirtualTime end;
  for (const QueueNode* loan = loans_.first_in(task.id); lends(loan, task.id);
       loan = TaskQueue::next(*loan)) {
    for (const QueueNode* waiter = &loan->task().place;
         lends(waiter, WaitKey(loan->task().mutex).bits()); waiter = TaskQueue::next(*waiter)) {
      end = std::max(end, std::min(time_of(&waiter->task().timer), end_of_loans(waiter->task())));
      if (end.is_infinite()) {
        return end;
      }
    }
  }
  return end;
}

bool System::is_in_lock_cycle(const Task& task) const {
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
