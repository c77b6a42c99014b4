// The pipes and other objects that a fork shares with the original, which goes on to change them.
#pragma once

#include <cstdint>

namespace drts::posix {

// The process that made them: it goes on beside the snapshot, or has itself become the snapshot.
enum class Original : uint8_t { kGoesOn, kIsCaller };

// In a snapshot: notes the state of each, and closes it. Returns false if one could not be made
// again, as when it holds data that the original still needs.
bool put_kernel_objects_away(Original original);

// In a copy of that.
bool make_kernel_objects_again();

}  // namespace drts::posix
