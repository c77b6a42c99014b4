// Timers that belong to no wait. They share the tasks' queue, above every priority.
#include "core/system.h"

namespace drts::core {

void System::set_alarm(Alarm& alarm, VirtualTime time) {
  cancel_alarm(alarm);
  if (!time.is_infinite()) {
    const auto group = static_cast<uint64_t>(std::max(time, VirtualTime{0}).value);
    timers_.insert(alarm, {group, kAlarmPriority, order_at(End::kBack)});
  }
}

void System::cancel_alarm(Alarm& alarm) {
  if (alarm.is_set()) {
    timers_.erase(alarm);
  }
}

void System::ring(QueueNode& timer, VirtualTime now) {
  auto& alarm = static_cast<Alarm&>(timer);
  ringing_ = time_of(&timer);
  rung_ = std::max(rung_, ringing_);
  timers_.erase(timer);
  alarm.ring_(alarm, now);
  ringing_.reset();
}

const QueueNode* System::first_idle_timer() const {
  const QueueNode* timer = timers_.first();
  while (timer != nullptr && !timer->is_task() &&
         static_cast<const Alarm*>(timer)->watches_cpu_time_) {
    timer = TaskQueue::next(*timer);
  }
  return timer;
}

}  // namespace drts::core
