#pragma once

namespace drts::sandbox {

// Asks the kernel, if it has Landlock, to refuse what slips past the interceptors: a system call in
// assembly, say, or a file that libc opens for itself.
void raise_backstop(bool makes_queues);

}  // namespace drts::sandbox
