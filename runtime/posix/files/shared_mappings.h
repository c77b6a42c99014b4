// Memory that a device or another process can change.
//
// In a recorded run such memory is *watched*: the pass shows the runtime each volatile or atomic
// load from it, and a value that differs from the last at its address is an input. What may have
// come in by any other way marks the run.
#pragma once

#include <span>

#include "drts/format/text.h"
#include "exec/feature.h"
#include "io/source.h"

namespace drts::posix {

struct SharedMapping {
  enum class Kind : uint8_t { kDevice, kFile, kSegment };

  Kind kind = Kind::kDevice;
  std::span<char> memory;
  int handle = -1;  // A descriptor, or a segment's id.
  bool is_writable = false;
  bool is_used_elsewhere = false;  // If false, drts watches for another user.
  bool is_watched = false;
  host::Source source;
  Text<127> name;
};

// For the running task. Gives the memory in which a watched mapping's first contents belong.
std::span<char> add_shared_mapping(const SharedMapping& mapping);

// Comes before the memory is unmapped. With a size of 0, it is the mapping that begins there.
void remove_shared_mappings(const void* begin, size_t size);

// Comes before this process attaches or detaches a segment, which hides who did so last.
void check_segments();

// The child of a fork can change every writable mapping.
void note_fork_for_mappings();

// In a run from a snapshot: whoever has opened the mapped files so far was part of the search.
void forget_openings();

// While it lives, a file that is opened is opened by this process.
class OwnOpening {
 public:
  OwnOpening();
  OwnOpening(const OwnOpening&) = delete;
  OwnOpening& operator=(const OwnOpening&) = delete;
  ~OwnOpening();
};

struct SharedMappings : exec::Feature {
  static void on_fork();
  static void on_end(exec::End& end);
};

}  // namespace drts::posix
