// What drts knows of the program's descriptors.
//
// The kernel holds every object and its data. drts only tries each call without blocking, and waits
// under the scheduler. An object that only this process's tasks can reach behaves the same in every
// run. Any other is *outside*: each outcome of a call on it is an input.
#pragma once

#include <sys/socket.h>

#include "io/input.h"
#include "io/wait_set.h"
#include "posix/time/clocks.h"

namespace drts::posix {

using host::Channel;
using host::Source;
using host::WaitSet;

struct OwnFile;

// Is told when an object is set or closed. An epoll set watches its timers in this way, so that it
// need not prepare each of them before every wait.
struct Watcher {
  void (*on_change)(Watcher& watcher) = nullptr;
  Watcher* next = nullptr;
};

// The part of an object that drts keeps itself, for all the descriptors that share it.
struct Object {
  void (*destroy)(Object& object) = nullptr;

  // Brings the kernel's state up to date before a call, and adds to what a waiter must know.
  void (*prepare)(Object& object, const Call& call, int fd, struct WaitPlan& plan) = nullptr;

  uint32_t descriptors = 0;
  Watcher* watchers = nullptr;

  void notify_watchers() const {
    for (Watcher* watcher = watchers; watcher != nullptr; watcher = watcher->next) {
      watcher->on_change(*watcher);
    }
  }
};

// What could make some descriptors ready.
struct WaitPlan {
  WaitSet wait_set;
  VirtualTime next_expiry = VirtualTime::infinite();  // Of the timers among them.
  bool is_fed = false;                                // Some are fed from a recording: see feeds.h.

  bool is_outside() const { return wait_set.reach == WaitSet::Reach::kOutside; }
  void widen(WaitSet::Reach reach) { wait_set.reach = std::max(wait_set.reach, reach); }
};

struct Descriptor {
  enum class Kind : uint8_t {
    kUnknown,
    kFile,  // Also the first standard output and error. Calls on it go straight to libc.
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
  bool is_local = false;  // A socket that only this process's tasks have used: see local_sockets.h.
  bool is_datagram = false;
  bool is_semaphore = false;  // An eventfd of that kind.
  uint8_t family = 0;         // Of a socket that a task has made.

  // For a file or a folder that a task has opened: see files/file_inputs.h.
  bool is_kept = false;     // The recording has what is read from it.
  bool is_checked = false;  // A change to it by another process marks the run.
  bool lists_cpus = false;
  OwnFile* own = nullptr;

  // How many forks and spawns there had been when it was made. A later child may share it.
  uint32_t forks = 0;
  uint32_t spawns = 0;
  Channel channel{};
  Source source{};
  Object* object = nullptr;

  WaitSet::Reach reach() const;
  bool is_outside() const { return reach() == WaitSet::Reach::kOutside; }
  bool is_local_tcp() const { return is_local && family != AF_UNIX && !is_datagram; }
};

// What is known of one descriptor's past, and is not copied with it.
struct DescriptorNotes {
  // While recording: when it last had no data, since when it is known to have, and the last read.
  VirtualTime empty_at;
  std::optional<VirtualTime> ready_at;
  VirtualTime read_at;

  // For feeds.h.
  std::optional<bool> is_fed;
  bool is_named = false;  // Its source is its address.
  bool is_readable = false;
  std::optional<int64_t> read_time_out_ns;

  pid_t child = 0;  // Of popen.

  bool has_address = false;  // A local socket's is known to be the process's own.
  uint32_t count = 0;  // Of the connections that it has accepted, or the CPUs that it has listed.
};

// All of these need a Call of a task, or a task that is running.

// Looks at the kernel's object if drts has not seen it made. A bad descriptor counts as a file.
Descriptor descriptor_of(int fd);
// Only what drts knows already, which may be Kind::kUnknown.
Descriptor known_descriptor(int fd);
// The same as descriptor_of for a running task that is in no Call, and so lacks the runtime's lock.
Descriptor descriptor_between_calls(int fd);

// The descriptor's object, or null if that is no `T`.
template <typename T>
T* object_of(int fd) {
  const Descriptor descriptor = known_descriptor(fd);
  return descriptor.kind == T::kKind ? static_cast<T*>(descriptor.object) : nullptr;
}

Descriptor new_inside_descriptor(Descriptor::Kind kind, Object* object = nullptr);
Descriptor new_outside_descriptor(Descriptor::Kind kind, Source source = {});
// The same for one that may be a random device.
Descriptor new_outside_descriptor(Descriptor::Kind kind, Source source, int fd);

void set_descriptor(int fd, const Descriptor& descriptor);

// For a descriptor that is known. The reference lasts until the next set_descriptor.
Descriptor& edit_descriptor(int fd);
DescriptorNotes& notes_of(int fd);

// Comes before it is closed. Returns the channel that this may change.
Channel forget_descriptor(int fd);

// One more than the highest that drts may know.
int descriptor_limit();

// Records which numbers were taken at the start. A replay takes them too, so that the program does
// not find a file of its own under a number that it was told to read.
void keep_inherited_numbers();

// Another process has got every descriptor that exists, and may well use it: each is now outside.
void note_fork();
// Another program has only inherited them, and seldom uses any.
void note_spawn();

// Tells `drts explore` that the call uses this channel, so that it may race with others that do.
void note_use(const Call& call, Channel channel);

// Wakes the tasks that a change to this channel has made ready.
void announce(const Call& call, Channel channel);

}  // namespace drts::posix
