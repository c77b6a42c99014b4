#include "posix/fd/descriptors.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <bit>

#include "host/ending.h"
#include "io/replay.h"
#include "io/seeded_random.h"
#include "io/waiters.h"
#include "platform/pool.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

constexpr uint64_t kAllChannels = ~uint64_t{0};
constexpr uint64_t kOutsideChannel = 1;

constinit std::array<Descriptor, 1024> first_table{};
constinit std::span<Descriptor> table = first_table;

constinit uint32_t forks = 0;
constinit uint32_t spawns = 0;
constinit uint32_t channels_made = 0;

void make_room_for(int fd) {
  const size_t size = std::bit_ceil(static_cast<size_t>(fd) + 1);
  auto* const larger = static_cast<Descriptor*>(platform::map_zeros(size * sizeof(Descriptor)));
  if (larger == nullptr) {
    host::end_unsupported("a call that makes a descriptor", "with no memory left to note it");
  }
  std::ranges::copy(table, larger);
  if (table.data() != first_table.data()) {
    munmap(table.data(), table.size_bytes());
  }
  table = {larger, size};
}

bool is_random_device(const struct stat& file) {
  return S_ISCHR(file.st_mode) && (file.st_rdev == makedev(1, 8) || file.st_rdev == makedev(1, 9));
}

Kind kind_in_kernel(int fd) {
  struct stat file{};
  if (fd == STDOUT_FILENO || fd == STDERR_FILENO) {
    return Kind::kFile;
  }
  if (fstat(fd, &file) != 0) {
    return Kind::kUnknown;
  }
  // Of the memory devices, such as /dev/zero, only the two random ones vary.
  const bool is_constant =
      S_ISCHR(file.st_mode) && major(file.st_rdev) == 1 && !is_random_device(file);
  if (is_constant || S_ISREG(file.st_mode) || S_ISBLK(file.st_mode) || S_ISDIR(file.st_mode)) {
    // A replay should not need the same standard input.
    return fd == STDIN_FILENO && host::is_recording() ? Kind::kDevice : Kind::kFile;
  }
  if (S_ISFIFO(file.st_mode)) {
    return Kind::kPipe;
  }
  return S_ISSOCK(file.st_mode) ? Kind::kSocket : Kind::kDevice;
}

// A replay's descriptor may be of another kind, so the recording says which ones were outside.
Kind find_kind(int fd) {
  const host::Input input("a first use of a descriptor");
  Kind kind = kind_in_kernel(fd);
  // A recording has every use of standard input, so a replay that finds none has departed.
  const bool is_standard_input = fd == STDIN_FILENO && kind != Kind::kUnknown;
  const bool is_outside =
      input.replays() ? is_standard_input || input.is_next(fd) : kind > Kind::kFile;
  if (!is_outside) {
    if (kind > Kind::kFile) {
      host::end_replay_if_over();
    }
    return std::min(kind, Kind::kFile);
  }
  input.result([&] { return fd; });
  input.value(kind);
  return std::clamp(kind, Kind::kPipe, Kind::kDevice);
}

}  // namespace

WaitSet::Reach Descriptor::reach() const {
  if (kind == Kind::kTimer || kind == Kind::kSignals) {
    return WaitSet::Reach::kInside;
  }
  if (outside || (kind > Kind::kFile && forks != posix::forks)) {
    return WaitSet::Reach::kOutside;
  }
  // A file is always ready, so one that is waited for is standard output.
  return kind <= Kind::kFile || spawns != posix::spawns || host::has_background
             ? WaitSet::Reach::kExposed
             : WaitSet::Reach::kInside;
}

Descriptor known_descriptor(int fd) {
  return static_cast<size_t>(fd) < table.size() ? table[fd] : Descriptor{};
}

Descriptor descriptor_of(int fd) {
  if (const Descriptor known = known_descriptor(fd); known.kind != Kind::kUnknown) {
    return known;
  }
  const int saved_errno = errno;
  const Kind kind = fd >= 0 ? find_kind(fd) : Kind::kUnknown;
  errno = saved_errno;
  const Descriptor found =
      kind > Kind::kFile ? new_outside_descriptor(kind, fd) : Descriptor{.kind = Kind::kFile};
  if (kind != Kind::kUnknown) {
    set_descriptor(fd, found);
  }
  return found;
}

Descriptor new_inside_descriptor(Kind kind, Object* object) {
  constexpr uint32_t kInsideBits = 63;
  return {.kind = kind,
          .forks = forks,
          .spawns = spawns,
          .channels = uint64_t{2} << channels_made++ % kInsideBits,
          .object = object};
}

// Two of them may be the ends of one connection, so they all share a bit.
Descriptor new_outside_descriptor(Kind kind) {
  return {.kind = kind, .outside = true, .channels = kOutsideChannel};
}

Descriptor new_outside_descriptor(Kind kind, int fd) {
  Descriptor descriptor = new_outside_descriptor(kind);
  struct stat file{};
  descriptor.is_seeded =
      host::has_seeded_random() && fstat(fd, &file) == 0 && is_random_device(file);
  return descriptor;
}

void set_descriptor(int fd, const Descriptor& descriptor) {
  if (descriptor.object != nullptr) {
    ++descriptor.object->descriptors;
  }
  forget_descriptor(fd);
  if (static_cast<size_t>(fd) >= table.size()) {
    make_room_for(fd);
  }
  table[fd] = descriptor;
}

uint64_t forget_descriptor(int fd) {
  if (static_cast<size_t>(fd) >= table.size()) {
    return 0;
  }
  const Descriptor old = std::exchange(table[fd], {});
  if (old.object != nullptr && --old.object->descriptors == 0) {
    old.object->destroy(*old.object);
  }
  return old.channels;
}

int descriptor_limit() {
  return static_cast<int>(table.size());
}

void note_fork() {
  ++forks;
  host::waiters::renew(kAllChannels);
}

void note_spawn() {
  // A replay starts no child, so it needs whatever this one may write.
  ++(host::is_recording() || host::is_replaying() ? forks : spawns);
  host::waiters::renew(kAllChannels);
}

void prepare(const Call& call, int fd, WaitPlan& plan) {
  if (Object* const object = descriptor_of(fd).object) {
    object->prepare(*object, call, fd, plan);
  }
  const Descriptor descriptor = descriptor_of(fd);
  plan.widen(descriptor.reach());
  plan.wait_set.channels |= descriptor.channels;
}

WaitPlan prepare(const Call& call, std::span<pollfd> descriptors) {
  WaitPlan plan{.wait_set = {.descriptors = descriptors}};
  for (const pollfd& descriptor : descriptors) {
    if (descriptor.fd >= 0) {
      prepare(call, descriptor.fd, plan);
    }
  }
  return plan;
}

void announce(const Call& call, uint64_t channels) {
  if (call.is_scheduled() && channels != 0) {
    host::waiters::recheck(channels);
  }
}

}  // namespace drts::posix
