// Jobs: their releases, deadlines and speeds.
#include "core/mix.h"
#include "core/system.h"

namespace drts::core {

void System::set_period(VirtualTime period, VirtualTime deadline, VirtualTime offset) {
  Task& task = *cpu_->current;
  end_job(VirtualTime::infinite());
  if (!task.is_periodic()) {
    task.stats.worst_response = {};  // Its start-up was no periodic job.
  }
  task.period = period;
  forget_plan();
  task.relative_deadline = deadline;
  update_priority(task, End::kFront);
  sleep_until(now() + offset);
}

void System::wait_next_period() {
  end_job(cpu_->current->deadline());
  sleep_until(cpu_->current->release + cpu_->current->period);
}

void System::begin_job(Task& task, VirtualTime release) {
  task.in_job = true;
  task.release = release;
  JobDeadlines& deadlines = task.deadlines;
  deadlines.due = std::exchange(deadlines.carried, VirtualTime::infinite());
  // A task's first job is its start-up.
  if (deadlines.given.value != 0 && task.stats.jobs != 0) {
    deadlines.due = std::min(deadlines.due, release + deadlines.given);
  }
  ++task.stats.jobs;
}

bool System::end_job(VirtualTime deadline) {
  Task& task = *cpu_->current;
  if (!task.in_job) {
    return false;
  }
  const VirtualTime end = now();
  task.in_job = false;
  deadline = std::min(deadline, std::exchange(task.deadlines.due, VirtualTime::infinite()));
  task.deadlines.presumed = VirtualTime::infinite();
  task.deadlines.was_late = end > deadline;
  has_ended_job_ = true;
  ended_job_ = {task.release, end, deadline};
  task.stats.worst_response = std::max(task.stats.worst_response, end - task.release);
  task.stats.deadline_misses += end > deadline ? 1 : 0;
  return end > deadline;
}

void System::split_job(VirtualTime deadline, VirtualTime release) {
  Task& task = *cpu_->current;
  if (task.in_job) {
    end_job(deadline);
    begin_job(task, std::max(release, task.release));
    ++task.splits;
  }
}

bool System::abandon_job(Task& task, bool stopped) {
  // The timer of a lower task is fired only when the running one makes a call or stops.
  const bool is_released = wake_up_of(task) <= now();
  if (is_released && !task.in_job) {
    begin_job(task, wake_up_of(task));
  }
  const bool held_up = task.state == Task::State::kReady || task.mutex != nullptr || is_released;
  const bool missed =
      (&task != cpu_->current || stopped) && task.in_job && held_up && now() > task.deadline();
  task.stats.deadline_misses += missed ? 1 : 0;
  return missed;
}

void System::set_wcei(Task& task, Wcei wcei) {
  task.wcei = wcei;
  if (has_cpu(task)) {
    change_wcei(cpus_[task.cpu], job_wcei(task));
  }
}

// Under a seed, a job runs at 3/4 to 5/4 of its model's speed. The factor depends on which job of
// which task it is, and so not on what other tasks have done.
Wcei System::job_wcei(const Task& task) const {
  Wcei wcei = task.wcei;
  if (task.speed != 0) [[unlikely]] {
    wcei.rate = static_cast<uint32_t>(
        std::clamp<int64_t>(int64_t{wcei.rate} * task.speed / 100, 1, Wcei::kMaxRate));
  }
  if (seed_ == 0) {
    return wcei;
  }
  constexpr uint64_t kOne = 1 << 16;
  const uint64_t draw = mix(mix(mix(0, seed_), task.id), task.stats.jobs - task.splits);
  const uint64_t factor = kOne * 3 / 4 + draw % (kOne / 2 + 1);
  const auto rate = static_cast<uint32_t>(wcei.rate * factor / kOne);
  return {std::max(rate, uint32_t{1}), wcei.b};
}

}  // namespace drts::core
