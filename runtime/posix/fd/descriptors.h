// What drts knows of the program's descriptors.
//
// The kernel holds every object and its data. drts only tries each call without blocking, and waits
// under the scheduler. An object that only this process's tasks can reach behaves the same in every
// run. Any other is *outside*: each outcome of a call on it is an input.
#pragma once

#include "io/input.h"
#include "io/wait_set.h"
#include "posix/time/clocks.h"

namespace drts::posix {

using host::WaitSet;

// The part of an object that drts keeps itself, for all the descriptors that share it.
struct Object {
  void (*destroy)(Object& object) = nullptr;

  // Brings the kernel's state up to date before a call, and adds to what a waiter must know.
  void (*prepare)(Object& object, const Call& call, int fd, struct WaitPlan& plan) = nullptr;

  uint32_t descriptors = 0;
};

// What could make some descriptors ready.
struct WaitPlan {
  WaitSet wait_set;
  VirtualTime next_expiry = VirtualTime::infinite();  // Of the timers among them.

  bool is_outside() const { return wait_set.reach == WaitSet::Reach::kOutside; }
  void widen(WaitSet::Reach reach) { wait_set.reach = std::max(wait_set.reach, reach); }
};

struct Descriptor {
  enum class Kind : uint8_t {
    kUnknown,
    kFile,  // Or standard output or error as they were at the start. Calls go straight to libc.
    kPipe,
    kSocket,
    kDevice,
    kEvent,
    kTimer,
    kSignals,
    kQueue,
    kEpoll,
  };

  Kind kind = Kind::kUnknown;
  bool outside = false;
  bool is_seeded = false;  // A random device, whose data comes from the seed.
  uint32_t forks = 0;      // How many children of each kind there had been when it was made.
  uint32_t spawns = 0;
  pid_t child = 0;  // Of popen.
  uint64_t channels = 0;
  Object* object = nullptr;

  WaitSet::Reach reach() const;
  bool is_outside() const { return reach() == WaitSet::Reach::kOutside; }
};

// All of these need a Call of a task, or a task that is running.

// Looks at the kernel's object if drts has not seen it made. A bad descriptor counts as a file.
Descriptor descriptor_of(int fd);
// The same without that.
Descriptor known_descriptor(int fd);

// The descriptor's object, or null if that is no `T`.
template <typename T>
T* object_of(int fd) {
  const Descriptor descriptor = known_descriptor(fd);
  return descriptor.kind == T::kKind ? static_cast<T*>(descriptor.object) : nullptr;
}

Descriptor new_inside_descriptor(Descriptor::Kind kind, Object* object = nullptr);
Descriptor new_outside_descriptor(Descriptor::Kind kind);
// The same for one that may be a random device.
Descriptor new_outside_descriptor(Descriptor::Kind kind, int fd);

void set_descriptor(int fd, const Descriptor& descriptor);

// Returns the channels that closing it may change.
uint64_t forget_descriptor(int fd);

// One more than the highest that drts may know.
int descriptor_limit();

// From now on another process has all that exist, and may well use them; or has been left them.
void note_fork();
void note_spawn();

// Brings the objects up to date for a call on them.
WaitPlan prepare(const Call& call, std::span<pollfd> descriptors);
void prepare(const Call& call, int fd, WaitPlan& plan);

// Wakes the tasks that a change to these channels has made ready.
void announce(const Call& call, uint64_t channels);

}  // namespace drts::posix
