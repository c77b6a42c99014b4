// What a debugger sees of the schedule, and the stops that it asks for. None of it changes the
// schedule. tools/gdb/drts_gdb.py is the other side, and has a copy of the layouts.
//
// The debugger keeps a breakpoint on __drts_debugger_stop, and reads and writes __drts_debugger. So
// it needs no debug information for the runtime, and calls no function in the program.
#pragma once

#include "exec/feature.h"
#include "host/state.h"

namespace drts::host::debugger {

enum class Event : int64_t { kInProgram, kInRuntime, kStart, kTick, kSwitch, kEnd, kSnapshot };

// Every field is 64 bits wide on every target. Text is the address of a C string, or 0.
struct View {
  int64_t version = 3;

  // The debugger writes these. A negative number asks for nothing.
  int64_t is_attached = 0;
  int64_t stop_at_tick = -1;
  int64_t tick_of_task = -1;  // Whose count that is, if not the whole run's.
  int64_t stop_at_switch = -1;
  int64_t stop_at_ns = -1;
  int64_t debugger = 0;  // Its process id, if it wants snapshots.

  // The runtime keeps the rest up to date while a debugger is attached.
  Event event = Event::kInProgram;
  int64_t cause = 0;  // Text: the reason for a switch, or how the run ends.
  int64_t ticks = 0;
  int64_t leeway = 0;  // About how many more the running task may have executed since.
  int64_t virtual_ns = 0;
  int64_t switches = 0;
  int64_t task = 0;
  int64_t next_task = 0;
  int64_t snapshot = 0;  // The process id of the one that has just been taken.
  int64_t reply_fd = 0;  // Its descriptor of a pipe, to which each copy writes its own id.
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
  int64_t cpu;  // The one of several that it has, or -1.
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

// The budget that the task may have now.
Ticks longest_budget(const Thread& thread);
void note_resumption(const Thread& thread);
// The scheduler has decided on a switch, and the old task still runs.
void note_switch();

void note_end(trace::Ending ending);
void note_snapshot(pid_t snapshot, int reply_fd);

// A debugger may attach at any time.
struct Detection : exec::Feature {
  static void on_resume(exec::Task&) {
    if (is_attached()) [[unlikely]] {
      exec::runtime.has_extras = true;
    }
  }
  // One that attaches then finds the count up to date, and can ask for the next switch.
  static void on_switch(exec::Task&, const core::Decision&) {
    __drts_debugger.switches = static_cast<int64_t>(scheduler.switches());
  }
};

struct Feature : exec::Extra {
  static void on_charge(exec::Task& task, const exec::Entry&) {
    if (is_attached()) [[unlikely]] {
      note_poll(thread_of(task));
    }
  }
  static void on_resume(exec::Task& task) {
    if (is_attached()) [[unlikely]] {
      note_resumption(thread_of(task));
    }
  }
  static Ticks next_stop(const exec::Task& task) {
    return is_attached() ? longest_budget(thread_of(task)) : Ticks::infinite();
  }
  static int64_t on_grant(exec::Task&, int64_t budget) {
    if (is_attached()) [[unlikely]] {
      __drts_debugger.leeway = std::max<int64_t>(budget, 0);
    }
    return budget;
  }
  static void on_switch(exec::Task&, const core::Decision&) {
    if (is_attached()) [[unlikely]] {
      note_switch();
    }
  }
  static void on_end(exec::End& end) {
    if (is_attached() && end.stage == exec::End::Stage::kStop) {
      note_end(end.ending);
    }
  }
};

}  // namespace drts::host::debugger
