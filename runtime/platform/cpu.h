// What the runtime asks of the kernel's scheduler. It affects punctuality and speed, and no more.
#pragma once

#include <pthread.h>

#include <cstdint>
#include <optional>

namespace drts::platform {

// Pins the caller, and the threads that it starts, to a CPU: by default the one that it is on.
// A hand-off across CPUs takes ten times as long. Returns whether it could.
bool pin_to_cpu(std::optional<int64_t> cpu);

// Around the start of another program: gives the caller the CPUs that the process had at first, and
// takes them away again. errno is kept.
void unpin();
void pin_again();

// For a helper process: it gets those CPUs but the program's, unless there is no other.
void avoid_pinned_cpu();

// Ends the caller's restartable sequences, whose area shows the real CPU. libc then starts the
// threads that follow without them too.
void hide_real_cpu();

// The caller's real-time priority, or 0.
int kernel_priority();

// Makes a thread SCHED_FIFO, or with 0 an ordinary one, but not the processes that it starts.
// Returns whether that is allowed.
bool set_kernel_priority(pthread_t thread, int priority);

// Makes the caller SCHED_IDLE, which needs no privilege.
void make_caller_idle();

// Counts for the calling thread.
struct KernelEvents {
  long page_faults = 0;
  long waits = 0;
};
KernelEvents kernel_events();

}  // namespace drts::platform
