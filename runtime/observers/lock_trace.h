// Writes the program's use of locks to the trace.
#pragma once

#include "host/state.h"

namespace drts::host {

// Whether the options ask for lock records. They would distort the times of intervals.
bool traces_locks();

void write_lock_record(trace::LockEvent event, const void* lock, bool raises_owner);

// For the caller of an intercepted call.
inline void trace_lock(trace::LockEvent event, const void* lock, bool raises_owner = false) {
  if (tracer.active()) [[unlikely]] {
    write_lock_record(event, lock, raises_owner);
  }
}

}  // namespace drts::host
