// What is on this process's standard input, which QEMU would pass to a device. Neither function
// waits, or takes a byte from a file or a pipe. A terminal counts as empty.
#pragma once

namespace drts::tool::firmware {

bool has_input_now();

// Also if it is a pipe whose writer has not begun.
bool may_have_input();

}  // namespace drts::tool::firmware
