#pragma once

#include <cstddef>

namespace drts::posix {

// Gives the running task what getrandom would, but costs no ticks. `call` names the input.
void draw_random(const char* call, void* data, size_t size);

}  // namespace drts::posix
