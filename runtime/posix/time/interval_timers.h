// Linux keeps the interval timers across an exec, which drts's own would not survive.
#pragma once

namespace drts::posix {

// Sets the kernel's timers to what is left of the program's.
void hand_timers_to_kernel();

// After an exec that has failed.
void take_timers_back();

}  // namespace drts::posix
