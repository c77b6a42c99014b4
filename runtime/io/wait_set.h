// What a task waits for in the kernel's objects.
#pragma once

#include <poll.h>
#include <sys/wait.h>

#include <optional>
#include <span>

#include "drts/format/units.h"
#include "host/thread.h"

namespace drts::host {

// The pipe or other object behind a descriptor, which several may share. This only spares the
// kernel a question after a change to some other object.
struct Channel {
  // Two descriptors that are outside may be the ends of one connection, so they all share one.
  static constexpr uint32_t kOutside = 1;

  // In a set of channels, each bit stands for many.
  uint64_t bit() const {
    constexpr uint32_t kInsideBits = 63;
    return number <= kOutside ? number : uint64_t{2} << (number - kOutside - 1) % kInsideBits;
  }

  uint32_t number = 0;  // 0 for none.
};

struct WaitSet {
  // Who can end the wait: only a task; a task, as far as drts knows; anyone, through a socket that
  // only tasks have used so far; anyone.
  enum class Reach : uint8_t { kInside, kExposed, kLocal, kOutside };

  // The arguments of waitid.
  struct Children {
    idtype_t type;
    id_t id;
    int options;
  };

  // Whether only a task could end the wait. A signal could come from anywhere.
  bool is_inside() const { return reach == Reach::kInside && signals.empty(); }

  std::span<pollfd> descriptors{};
  std::optional<Children> children{};
  platform::SignalSet signals{};  // Blocked ones that it would take.
  Reach reach = Reach::kInside;

  uint64_t channels = 0;   // Their bits.
  Channel only_channel{};  // If there is just one.
};

struct WaitState {
  const WaitSet* wait_set = nullptr;
  core::QueueNode place;
  core::QueueNode by_channel;
  core::QueueNode by_time_out;
  std::optional<VirtualTime> arrival;  // When the outside ended its last wait, if it did.

  // For Readiness.
  enum class Watch : uint8_t { kNew, kPolled, kParked, kNeverParked };
  core::QueueNode polled;
  Watch watch = Watch::kNew;
  bool was_ready = false;
};

inline WaitState& wait_state_of(const Thread& thread) {
  return exec::part_of<WaitState>(thread);
}

// The tasks that have one, in the order in which they began to wait: those that only another task
// could wake, and those that the outside could.
inline constinit core::TaskQueue inside_waiters;
inline constinit core::TaskQueue exposed_waiters;

// The same tasks by their only channel, or 0; and those that await the outside, by their time-outs.
inline constinit core::TaskQueue waiters_by_channel;
inline constinit core::TaskQueue outside_waiters;

// Whether the kernel says so now.
bool is_ready(const WaitSet& wait_set);

}  // namespace drts::host
