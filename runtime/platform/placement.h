// Puts the heap, the threads' stacks and all later mappings at addresses that depend neither on the
// libraries nor on Linux's choice. It needs a 64-bit address space.
#pragma once

#include <cstddef>
#include <cstdint>

#include "platform/memory_map.h"

namespace drts::platform {

// The highest address of the main thread's stack, wherever Linux has put that.
uintptr_t last_byte_of_main_stack();

// Whether the functions below can work here, and harm nothing.
bool can_place_memory();

// Comes before the first malloc. Returns false if the heap stays where Linux put it.
bool place_heap(char** argv);
const void* start_of_heap();

// For when place_heap has failed: makes malloc take all its memory as mappings.
void block_heap();

// Linux gives each new mapping the highest place that is free. So this takes all that is free above
// a fixed address, as a *fence* that cannot be touched and uses no memory. Returns whether it
// could.
bool fence_mappings();

// The same above a higher address, below which the loader is to put the libraries. Gives that, or
// 0.
uintptr_t fence_libraries();

bool is_fence(const Mapping& mapping);
void remove_fence();

// Opens the fence for a mapping that the program wants at this address.
void make_room_at(const void* address, size_t size);

}  // namespace drts::platform
