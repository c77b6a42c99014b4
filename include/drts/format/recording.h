// The layout of a recording: all that came into one run from outside, in the order of its use.
//
// It has a trace's container and a magic of its own. It begins with the trace's Setup and Function
// records and a Process. The trace's Counter and End records come in it too.
#pragma once

#include "drts/format/trace.h"

namespace drts::recording {

inline constexpr std::array<char, 8> kMagic{'D', 'R', 'T', 'S', 'R', 'E', 'C', '\0'};
// Version 3 adds files, mappings, std::random_device, more ioctls and other calls on what is
// outside, and a digest of what is sent. It says where each input came from. It is in blocks, and
// those before it are flat. Version 2 is for firmware alone, and holds its log.
inline constexpr uint32_t kVersion = 3;

struct Process {
  static constexpr trace::Kind kKind{256};
  int64_t epoch_ns;  // What CLOCK_REALTIME showed at the start.
  int64_t until_ns;  // The option, or -1.
  int32_t id;
  uint32_t reserved = 0;
};

// What a call gave: a negative value is an error number. Text: the call's name.
struct Result {
  static constexpr trace::Kind kKind{257};
  uint32_t task;
  // A hash of what was asked, such as a file or a socket, which stays the same when the code
  // changes. 0 if the call's name says enough.
  uint32_t source = 0;
  // Task switches so far. A replay checks this and `ticks`, to know that it is at the same place.
  uint64_t switches;
  int64_t ticks;  // Of all tasks; -1 for a call that does not enter the scheduler.
  int64_t virtual_ns;
  int64_t value;
};

// Text: what the last Result's call wrote to the program's memory, or the next part of that.
struct Bytes {
  static constexpr trace::Kind kKind{258};
  static constexpr uint32_t kMost = 4096;
  uint64_t left;  // In this part and those that follow.
};

// A descriptor or a child that `task` waits for became ready, or a signal came.
struct Arrival {
  static constexpr trace::Kind kKind{259};
  static constexpr uint32_t kAnyTask = UINT32_MAX;
  // The number of the check that found it. The runtime checks for arrivals at points that the
  // schedule fixes.
  uint64_t look;
  int64_t virtual_ns;
  uint32_t task;
  int32_t signal = 0;  // The rest is from its siginfo_t.
  int32_t code = 0;
  int32_t sender = 0;
  uint32_t user = 0;
  int32_t value = 0;  // Or a child's status.
};

// Stands for the data that the last Result's call had to send.
struct Sent {
  static constexpr trace::Kind kKind{261};
  uint64_t size;
  uint64_t digest;  // Of as much as went out, in 32 bits.
};

// The last Result's data was there from about this time on.
struct Ready {
  static constexpr trace::Kind kKind{262};
  int64_t virtual_ns;
};

// The part of a file that the last Result's call asked for.
struct Extent {
  static constexpr trace::Kind kKind{263};
  int64_t offset;
  uint64_t size;
};

// A signal from outside ended the run. Only the End follows.
struct Killed {
  static constexpr trace::Kind kKind{260};
  int64_t virtual_ns;
  int32_t signal;
  uint32_t reserved = 0;
};

}  // namespace drts::recording
