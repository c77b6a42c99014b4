// The periods of SCHED_DEADLINE tasks.
#include "core/system.h"

namespace drts::core {

ReservedPeriod System::new_period(const Task& task, VirtualTime start, VirtualTime cpu_time) const {
  const Reservation& reservation = task.policy.reservation;
  return {start + reservation.deadline,
          cpu_time + std::max(reservation.runtime, shortest_turn(task))};
}

ReservedPeriod System::period_on_waking(const Task& task, VirtualTime at) const {
  // Each factor is below 2^32.
  const auto product = [](VirtualTime a, VirtualTime b) {
    return static_cast<uint64_t>(std::clamp(a, {}, Reservation::kLongestPeriod).value) *
           static_cast<uint64_t>(std::clamp(b, {}, Reservation::kLongestPeriod).value);
  };
  const Reservation& reservation = task.policy.reservation;
  const VirtualTime used = cpu_time(task);
  const bool keeps_to_its_share =
      at < task.reserved.deadline && product(task.reserved.spent_at - used, reservation.deadline) <=
                                         product(task.reserved.deadline - at, reservation.runtime);
  return keeps_to_its_share ? task.reserved : new_period(task, at, used);
}

void System::enter_period(Task& task, const ReservedPeriod& period) {
  task.reserved = period;
  task.ranked_deadline = period.deadline;
}

// Whether a timer is another task's event depends on the priority that it will wake the task with.
// The task must be in no queue.
void System::rank_for_waking(Task& task, VirtualTime at) {
  task.ranked_deadline = period_on_waking(task, at).deadline;
  task.priority = due_priority(task);
}

// A running task waits for its next period.
void System::throttle(Task& task, VirtualTime now, VirtualTime cpu_time) {
  const Reservation& reservation = task.policy.reservation;
  const VirtualTime start =
      std::max(task.reserved.deadline - reservation.deadline + reservation.period, now);
  enter_period(task, new_period(task, start, cpu_time));
  if (start > now) {
    suspend(task, Task::State::kThrottled, start);
    return;
  }
  update_priority(task, End::kBack);
  if (!task.in_job) {
    begin_job(task, now);
  }
}

}  // namespace drts::core
