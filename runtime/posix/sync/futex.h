// The futex system call, on which libstdc++ builds futures, latches, semaphores and atomic waits.
#pragma once

#include <array>

namespace drts::posix {

// Whether the number is SYS_futex or its time64 twin.
bool is_futex_call(long number);

// Does what syscall(number, arguments...) does, under the scheduler if the caller is a task.
long futex(long number, const std::array<long, 6>& arguments);

}  // namespace drts::posix
