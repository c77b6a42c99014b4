// What the runtime must know of libc beyond its documented interface. Each of these tries the libc
// that is loaded, once at start-up, and returns whether drts can work with it.
//
// They use no heap and map nothing, so the program's addresses stay as they are. They call no
// interceptor, which would cost ticks.
#pragma once

namespace drts::posix {

bool probe_barriers();
bool probe_conditions();
bool probe_mutexes();
bool probe_rwlocks();
bool probe_semaphores();
bool probe_stream_locks();

// Also puts drts's functions into stdio's tables.
bool hook_streams();

// Runs them all, and refuses to go on if one fails.
void probe_libc();

}  // namespace drts::posix
