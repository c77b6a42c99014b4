// One processor: its ready tasks, the slice that is running on it, and its clock.
#pragma once

#include "core/check.h"
#include "core/slice_clock.h"
#include "core/task.h"
#include "drts/format/trace.h"

namespace drts::core {

struct EndedJob {
  VirtualTime release;
  VirtualTime end;
  VirtualTime deadline;
};

// Only its System changes it.
struct Cpu {
  TaskQueue ready;  // The running task is in it too.
  Task* current = nullptr;
  SliceClock clock;
  VirtualTime slice_start;
  VirtualTime turn_end;
  Ticks slice_end = Ticks::infinite();  // In the running task's own count.
  // The count of changes to the queues when that was worked out. 0 if something else has changed.
  uint64_t planned_at = 0;
  bool yielded = false;
  bool has_ended_job = false;
  EndedJob ended_job;
  std::optional<VirtualTime> outside_wake_up;  // It has idled up to then.
  std::optional<VirtualTime> rung;  // The time of the last alarm, until a task runs after it.
  VirtualTime idle_time;

  VirtualTime now() const { return clock.now(); }
  // Unlike now(), this goes on through idle time that has been passed.
  VirtualTime present() const { return outside_wake_up ? *outside_wake_up : now(); }
  VirtualTime busy_time() const { return now() - idle_time; }
  VirtualTime time_used_by(const Task& task) const {
    return task.stats.cpu_time + (&task == current ? now() - slice_start : VirtualTime{0});
  }

  Ticks budget() const { return slice_end - current->stats.ticks; }
  bool slice_is_spent() const { return current->stats.ticks > slice_end; }
  void charge(Ticks ticks) {
    DRTS_CHECK(ticks >= Ticks{0});
    clock.charge(ticks);
    current->stats.ticks += ticks;
  }

  void forget_plan() { planned_at = 0; }
  void change_wcei(Wcei wcei) {
    clock.change(wcei);
    forget_plan();
  }

  // Whether the running task is still the one that should run.
  bool current_leads() const {
    return ready.first() == &current->place && !outside_wake_up && current->hold == nullptr;
  }
  // Why it is not.
  trace::Reason reason_to_leave() const;

  void begin_slice(Task& task, VirtualTime start, Wcei wcei);
  void end_slice(trace::Reason reason, VirtualTime stop);
};

}  // namespace drts::core
