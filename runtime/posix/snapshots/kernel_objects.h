// The pipes and other objects that a fork shares with the original, which goes on to change them.
#pragma once

namespace drts::posix {

// In a snapshot: notes the state of each, and closes it. Returns false if one could not be made
// again, as when it holds data.
bool put_kernel_objects_away();

// In a copy of that.
bool make_kernel_objects_again();

}  // namespace drts::posix
