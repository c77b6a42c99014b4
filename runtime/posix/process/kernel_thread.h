// The calls that act on the calling kernel thread, which must then be the task's own. See
// port/linux/context.h.
#pragma once

namespace drts::posix {

// Comes before a call that may change what Linux keeps for the thread.
void before_new_attributes(bool are_inherited = true);

// Comes before a system call that drts knows nothing more of.
void before_system_call(long number);

}  // namespace drts::posix
