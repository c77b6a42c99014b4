// Puts the heap, the threads' stacks and all later mappings at addresses that depend neither on the
// libraries nor on Linux's choice. It needs a 64-bit address space.
#pragma once

#include <cstddef>
#include <cstdint>

namespace drts::platform {

// Whether the rest can work, and harms nothing.
bool can_place_memory();

// Comes before the first malloc. Returns false if the heap stays where Linux put it.
bool place_heap(char** argv);
const void* start_of_heap();

// Makes malloc take all its memory as mappings, for where that has failed.
void block_heap();

// Linux gives each new mapping the highest place that is free. So this takes all that is free above
// a fixed address, as a *fence* that cannot be touched and uses no memory. Returns whether it
// could.
bool fence_mappings();

// The same above a higher address, below which the loader is to put the libraries. Gives that, or
// 0.
uintptr_t fence_libraries();

// Returns whether there was one.
bool remove_fence();

// Opens the fence for a mapping that the program wants at this address.
void make_room_at(const void* address, size_t size);

}  // namespace drts::platform
