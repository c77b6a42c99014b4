// The private world of a replay or an isolated run, whose changes must not reach a later one.
//
// The program sees the live files with its own changes laid over them (files.h), and has queues,
// semaphores and shared memory to itself (ipc.h). Nothing here knows of tasks or costs ticks, and
// any thread may call it. A function that can fail gives -errno, and leaves errno alone.
#pragma once

#include "sandbox/state.h"

namespace drts::sandbox {

// Call it while the process has one thread, and after the runtime has opened its own files.
// Its folder goes below `temporary`, which may be null. `is_quiet`: the user need not know where.
void start(const char* temporary, bool is_quiet);

// Comes next in a replay. `makes_queues`: the recorded run may have done so.
void seal(bool makes_queues);

// Removes what the kernel would keep after the process has gone.
void finish();

// A socket that nothing can reach, in place of a real one. `flags` are those of socket's type.
int open_dead_socket(int flags);

// Whether the descriptor only stands in for a socket, so that what is sent to it must go nowhere.
bool is_dead_socket(int fd);

}  // namespace drts::sandbox
