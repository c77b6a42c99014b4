#include "core/cpu.h"

namespace drts::core {

using trace::Reason;

Reason Cpu::reason_to_leave() const {
  if (current->hold != nullptr) [[unlikely]] {
    return current->state == Task::State::kReady ? Reason::kBudget : Reason::kQuantum;
  }
  switch (current->state) {
    case Task::State::kReady:
      if (outside_wake_up) {
        return Reason::kBlock;
      }
      return yielded ? Reason::kYield : Reason::kDisplaced;
    case Task::State::kSleeping:
      return Reason::kSleep;
    case Task::State::kThrottled:
      return Reason::kYield;
    case Task::State::kBlocked:
      return Reason::kBlock;
    case Task::State::kExited:
      return Reason::kExit;
  }
  __builtin_unreachable();
}

void Cpu::begin_slice(Task& task, VirtualTime start, Wcei wcei) {
  current = &task;
  clock = SliceClock(start, wcei);
  slice_start = start;
}

void Cpu::end_slice(Reason reason, VirtualTime stop) {
  Task& task = *current;
  DRTS_CHECK(stop >= slice_start);
  task.stats.cpu_time += stop - slice_start;
  slice_start = stop;
  task.quantum_left.reset();
  if (trace::is_preemption(reason)) {
    ++task.stats.preemptions;
    task.quantum_left = std::max(turn_end - stop, VirtualTime{0});
  }
}

}  // namespace drts::core
