// Objects that other processes may use too.
#pragma once

namespace drts::posix {

// For an object that the program has declared shared. Many such lie among its variables, or on its
// heap or stack, out of any other process's reach. Returns whether another process may reach this
// object, and if so, marks the run as not repeatable.
bool check_sharing(const void* object);

// For a futex word, which comes with no such declaration: whether it lies in a shared mapping.
bool is_in_shared_mapping(const void* object);

void note_shared_object();

}  // namespace drts::posix
