// Makes the program's addresses the same in every run. Programs hash and compare them.
#pragma once

#include <cstddef>
#include <optional>

namespace drts::platform {

// Executes the program again with address randomization off, unless it is off already. Returns why
// addresses will not repeat, or null if they will.
const char* stop_address_randomization(char** argv, char** environment);

// One arena, so that which thread first allocates does not move the heap.
void fix_heap_layout();

// Comes once the runtime has mapped what it needs near the libraries. From then on no address
// depends on their sizes, and the heap holds nothing random.
void fix_later_addresses();

// Gives threads the usual stack where libc would pick a smaller one: when the stack limit is
// infinite, or is low and cannot be raised, as under an emulator.
void fix_thread_stack_size();

// How far to lower the main thread's stack pointer from `here`, to a place that does not depend on
// the size of the arguments and the environment above it. Nothing if there is no such place.
std::optional<size_t> main_stack_padding(const void* here);

// Only the stack's top 8 MiB count, since those are clear of other mappings on every machine.
bool is_on_main_stack(const void* object);

}  // namespace drts::platform
