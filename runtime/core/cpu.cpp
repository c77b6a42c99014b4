#include "core/cpu.h"

namespace drts::core {

using trace::Reason;

void Cpu::begin_slice(Task& task, VirtualTime start, Wcei wcei) {
  current = &task;
  clock = SliceClock(start, wcei);
  slice_start = start;
}

void Cpu::end_slice(Reason reason, VirtualTime stop) {
  Task& task = *current;
  DRTS_CHECK(stop >= slice_start);
  task.stats.cpu_time += now() - slice_start;
  slice_start = now();
  task.quantum_left.reset();
  if (trace::is_preemption(reason)) {
    ++preemptions;
    ++task.stats.preemptions;
    task.quantum_left = std::max(turn_end - stop, VirtualTime{0});
  }
}

}  // namespace drts::core
