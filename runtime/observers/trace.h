// The trace's records of tasks, phases and switches, and its end.
#pragma once

#include "exec/feature.h"
#include "host/state.h"

namespace drts::host {

// Records the task's name, priority and period as they are now.
void trace_task(const Thread& thread);
void trace_phase(const Thread& thread);
void trace_switch(const exec::Handoff& handoff);

struct Tracing : exec::Extra {
  static void on_add(exec::Task& task) { trace_task(thread_of(task)); }
  // The page faults of the next records come before the release, and so make nothing late.
  static void on_release(VirtualTime, VirtualTime) {
    if (tracer.active() && !options.clock.is_virtual) {
      tracer.make_room();
    }
  }
  static void on_slice_start(exec::Task&, const exec::Handoff& handoff) {
    if (tracer.active()) {
      trace_switch(handoff);
    }
  }
  static void on_fork();
  static void on_end(exec::End& end);
};

}  // namespace drts::host
