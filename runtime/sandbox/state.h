#pragma once

namespace drts::sandbox {

// Once set, they stay: libc still flushes its streams after the run has been finished.

// Changes to files, queues and shared memory are private: in a replay, and in an isolated run.
inline constinit bool is_on = false;

// Sockets, devices and other processes are cut off too: in a replay.
inline constinit bool is_sealed = false;

// An isolated run has opened a live file or object, since another process is using it.
inline constinit bool shares_live_object = false;

// Turns the id that the program sees for itself or a thread into the kernel's.
inline constinit long (*real_id)(long shown) = nullptr;

}  // namespace drts::sandbox
