// The events that only the explanation of a failure needs: those of descriptors, signals and
// libraries. They are logged in the last run of a search, and the search does not aim by them.
#pragma once

#include <cstdint>

namespace drts::host::deeds {

extern constinit bool is_on;

// The rest do nothing unless it `is_on`. Each is for the task that has the CPU.

// `changes`: the call opens or closes the descriptor.
void note_descriptor(int fd, bool changes);
void note_signal_sent(int signal);
void note_signal_taken(int signal);
// Comes before dlclose.
void note_unloading(void* library);
// The run dies of a fault at this address.
void note_fault(const void* address);
// `argument` is what a library's routine was given for the task with this id.
void note_origin(uint32_t task, const void* argument);

}  // namespace drts::host::deeds
