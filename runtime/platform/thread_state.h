// What the kernel knows of this process's threads. None of these writes thread-local storage.
#pragma once

#include <sys/types.h>

#include <cstdint>

namespace drts::platform {

pid_t kernel_thread_id();

// Whether the thread is in a wait, other than for a debugger or in a sanitizer's report.
bool waits_in_kernel(pid_t thread);

// Whether a debugger or strace is attached.
bool is_traced();

// Whether a thread at this address runs the executable's code, and not a library's.
bool is_in_executable_code(uintptr_t address);

}  // namespace drts::platform
