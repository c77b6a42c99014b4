// One processor: the slice that is running on it, and its clock.
#pragma once

#include "core/check.h"
#include "core/slice_clock.h"
#include "core/task.h"
#include "drts/format/trace.h"

namespace drts::core {

// Only its System changes it.
struct Cpu {
  // A CPU that is alone is always busy. A held task keeps its CPU, and does not execute.
  enum class State : uint8_t { kIdle, kHeld, kBusy };

  Task* current = nullptr;  // If it is idle, the last one.
  SliceClock clock;
  VirtualTime slice_start;
  VirtualTime turn_end;
  Ticks slice_end = Ticks::infinite();  // In the running task's own count.
  State state = State::kIdle;
  uint64_t preemptions = 0;

  // These are kept only if there are several CPUs.
  bool is_blocking = false;  // A library charge has made a higher task wait for it.
  Ticks first_ticks;         // Its task's, when the slice began.
  Priority rival = -1;       // The highest of the tasks that wait and may use it.

  VirtualTime now() const { return clock.now(); }
  VirtualTime time_used() const {
    return state == State::kBusy ? now() - slice_start : VirtualTime{};
  }
  bool is_taken_by(const Task& task) const { return current == &task && state != State::kIdle; }
  bool has_executed() const { return state == State::kBusy && current->stats.ticks != first_ticks; }

  Ticks budget() const { return slice_end - current->stats.ticks; }
  bool slice_is_spent() const { return current->stats.ticks > slice_end; }
  void charge(Ticks ticks) {
    DRTS_CHECK(ticks >= Ticks{0});
    clock.charge(ticks);
    current->stats.ticks += ticks;
  }

  void begin_slice(Task& task, VirtualTime start, Wcei wcei);
  // `stop` is the system's time, which may be past this CPU's.
  void end_slice(trace::Reason reason, VirtualTime stop);
};

}  // namespace drts::core
