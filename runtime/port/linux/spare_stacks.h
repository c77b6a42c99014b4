// The stacks on which homes are parked. Only the running task may take or give one.
#pragma once

#include <cstddef>

namespace drts::port {

// Room for a signal handler or a report of the watchdog's. Mostly one page of it is touched.
inline constexpr size_t kSpareStackBytes = size_t{128} << 10;

// Its lowest address, or null if there is no memory.
char* take_spare_stack();
void give_back_spare_stack(char* stack);

// Makes a few ahead of need, for a process that is about to be copied many times.
void stock_spare_stacks();

}  // namespace drts::port
