// Starts clang.
#pragma once

#include "words.h"

namespace drts::wrapper {

// Turns this process into the command, however long it is.
[[noreturn]] void become(const Words& command);

// Returns the command's exit status.
int run_and_wait(const Words& command);

}  // namespace drts::wrapper
