// What a debugger sees of the schedule, and the stops that it asks for. None of it changes the
// schedule. tools/gdb/drts_gdb.py is the other side, and has a copy of the layouts.
//
// The debugger keeps a breakpoint on __drts_debugger_stop, and reads and writes __drts_debugger. So
// it needs no debug information for the runtime, and calls no function in the program.
#pragma once

#include "host/state.h"

namespace drts::host::debugger {

enum class Event : int64_t { kInProgram, kInRuntime, kStart, kTick, kSwitch, kEnd };

// Every field is 64 bits wide on every target. Text is the address of a C string, or 0.
struct View {
  int64_t version = 1;

  // The debugger writes these. A negative number asks for nothing.
  int64_t is_attached = 0;
  int64_t stop_at_tick = -1;
  int64_t tick_of_task = -1;  // Whose count that is, if not the whole run's.
  int64_t stop_at_switch = -1;

  // The runtime keeps the rest up to date while a debugger is attached.
  Event event = Event::kInProgram;
  int64_t cause = 0;  // Text: the reason for a switch, or how the run ends.
  int64_t ticks = 0;
  int64_t leeway = 0;  // About how many more the running task may have executed since.
  int64_t virtual_ns = 0;
  int64_t switches = 0;
  int64_t task = 0;
  int64_t next_task = 0;
  int64_t task_count = 0;
  int64_t tasks = 0;  // The address of the first TaskView.
};

struct TaskView {
  int64_t id;
  int64_t kernel_id;
  int64_t name;    // Text.
  int64_t policy;  // Text.
  int64_t priority;
  int64_t state;      // Text.
  int64_t waits_for;  // Text.
  int64_t object;     // Text.
  int64_t holder;     // A task, or -1.
  int64_t ticks;
  int64_t file;  // Text.
  int64_t line;
};

}  // namespace drts::host::debugger

extern "C" __attribute__((visibility("default"))) drts::host::debugger::View __drts_debugger;

namespace drts::host::debugger {

inline bool is_attached() {
  return __drts_debugger.is_attached != 0;
}

// Before main, for the debugger to attach.
void announce_start();

// The rest are for when it is attached.

// The task has entered the runtime, and its ticks are charged.
void note_poll(const Thread& thread);

// Returns the part of its budget that the task may have now.
int64_t note_resumption(const Thread& thread, int64_t budget);

// The scheduler has ended the slice of `from`, which still has the baton.
void stop_if_asked(const Thread& from, const core::Switch& change);

void note_end(trace::Ending ending);

// For every switch, attached or not, so that its number is that in a trace.
inline void note_switch(const Thread& from, const core::Switch& change) {
  ++__drts_debugger.switches;
  if (is_attached()) [[unlikely]] {
    stop_if_asked(from, change);
  }
}

}  // namespace drts::host::debugger
