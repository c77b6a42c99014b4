#include "posix/fd/descriptors.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <fcntl.h>
#include <bit>

#include "host/ending.h"
#include "io/readiness.h"
#include "io/replay.h"
#include "io/seeded_random.h"
#include "io/waiters.h"
#include "observers/search/access_log.h"
#include "observers/search/deeds.h"
#include "observers/search/run_report.h"
#include "platform/pool.h"
#include "posix/fd/loopback.h"
#include "posix/quick_call.h"
#include "sandbox/kernel.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

struct Slot {
  Descriptor descriptor;
  DescriptorNotes notes;
};

constinit std::array<Slot, 1024> first_table{};
constinit std::span<Slot> table = first_table;
constinit Slot no_slot;
constinit uint32_t forks = 0;
constinit uint32_t spawns = 0;
constinit uint32_t channels_made = 0;
constinit std::array<uint32_t, static_cast<size_t>(Kind::kEpoll) + 1> made_of_kind{};

void make_room_for(int fd) {
  const size_t size = std::bit_ceil(static_cast<size_t>(fd) + 1);
  auto* const larger = static_cast<Slot*>(platform::map_zeros(size * sizeof(Slot)));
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

// This leaves out the files that libc opens for itself, which a replay may never open. Those are
// closed on exec.
bool is_inherited_file(int fd) {
  const sandbox::Status file = sandbox::status_of(fd);
  return fd > STDERR_FILENO && S_ISREG(file.mode) && file.links != 0 &&
         sandbox::control(fd, F_GETFD) == 0 &&
         (sandbox::control(fd, F_GETFL) & O_ACCMODE) != O_WRONLY;
}

// A replay's descriptor may be of another kind, so the recording says which ones were outside.
Descriptor find_descriptor(int fd) {
  const Source source = Source{}.part("descriptor", static_cast<uint64_t>(fd));
  const host::Input input("a first use of a descriptor", true,
                          source.part("kind", 0, Source::Order::kByTime));
  Kind kind = kind_in_kernel(fd);
  // A recording has every use of standard input, so a replay that finds none has departed.
  const bool is_standard_input = fd == STDIN_FILENO && kind != Kind::kUnknown;
  const bool is_input = input.replays()
                            ? is_standard_input || input.is_next(fd)
                            : kind > Kind::kFile || (host::is_recording() && is_inherited_file(fd));
  if (!is_input) {
    if (kind > Kind::kFile) {
      host::end_replay_if_over();
    }
    return {.kind = std::min(kind, Kind::kFile)};
  }
  input.result([&] { return fd; });
  input.value(kind);
  if (kind <= Kind::kFile && fd != STDIN_FILENO) {
    return {.kind = Kind::kFile, .is_kept = true, .source = source};
  }
  return new_outside_descriptor(std::clamp(kind, Kind::kPipe, Kind::kDevice), source, fd);
}

Slot& slot_of(int fd) {
  return static_cast<size_t>(fd) < table.size() ? table[fd] : no_slot;
}

void store(int fd, const Descriptor& descriptor) {
  if (descriptor.object != nullptr) {
    ++descriptor.object->descriptors;
  }
  forget_descriptor(fd);
  if (static_cast<size_t>(fd) >= table.size()) {
    make_room_for(fd);
  }
  if ((descriptor.outside || descriptor.is_local) && !descriptor.is_seeded &&
      !host::is_replaying()) {
    host::run_report::note_outside();
  }
  table[fd].descriptor = descriptor;
  table[fd].notes.empty_at = host::scheduler.now();
}

}  // namespace

WaitSet::Reach Descriptor::reach() const {
  if (kind == Kind::kTimer || kind == Kind::kSignals) {
    return WaitSet::Reach::kInside;
  }
  if (outside || (kind > Kind::kFile && forks != posix::forks)) {
    return WaitSet::Reach::kOutside;
  }
  if (is_local) {
    return WaitSet::Reach::kLocal;
  }
  // A file is always ready, so one that is waited for is standard output.
  return kind <= Kind::kFile || spawns != posix::spawns || host::has_background
             ? WaitSet::Reach::kExposed
             : WaitSet::Reach::kInside;
}

Descriptor known_descriptor(int fd) {
  return static_cast<size_t>(fd) < table.size() ? table[fd].descriptor : Descriptor{};
}

Descriptor& edit_descriptor(int fd) {
  return slot_of(fd).descriptor;
}

DescriptorNotes& notes_of(int fd) {
  return slot_of(fd).notes;
}

Descriptor descriptor_of(int fd) {
  host::deeds::note_descriptor(fd, false);
  if (const Descriptor known = known_descriptor(fd); known.kind != Kind::kUnknown) {
    return known;
  }
  const int saved_errno = errno;
  const Descriptor found = fd >= 0 ? find_descriptor(fd) : Descriptor{};
  errno = saved_errno;
  if (found.kind == Kind::kUnknown) {
    return {.kind = Kind::kFile};
  }
  store(fd, found);
  return found;
}

Descriptor descriptor_between_calls(int fd) {
  host::lock_runtime();
  const Descriptor descriptor = descriptor_of(fd);
  host::unlock_runtime();
  return descriptor;
}

Descriptor new_inside_descriptor(Kind kind, Object* object) {
  const auto index = static_cast<size_t>(kind);
  return {.kind = kind,
          .forks = forks,
          .spawns = spawns,
          .channel = {Channel::kOutside + ++channels_made},
          .source = Source{}.part("kind", index).part("made", made_of_kind[index]++),
          .object = object};
}

Descriptor new_outside_descriptor(Kind kind, Source source) {
  return {.kind = kind,
          .outside = true,
          .forks = forks,
          .channel = {Channel::kOutside},
          .source = source};
}

Descriptor new_outside_descriptor(Kind kind, Source source, int fd) {
  Descriptor descriptor = new_outside_descriptor(kind, source);
  struct stat file{};
  descriptor.is_seeded =
      host::has_seeded_random() && fstat(fd, &file) == 0 && is_random_device(file);
  return descriptor;
}

void set_descriptor(int fd, const Descriptor& descriptor) {
  host::deeds::note_descriptor(fd, true);
  store(fd, descriptor);
}

Channel forget_descriptor(int fd) {
  if (static_cast<size_t>(fd) >= table.size()) {
    return {};
  }
  const Descriptor old = std::exchange(table[fd], {}).descriptor;
  if (old.kind > Kind::kFile) {
    host::outside::Readiness::before_closing(fd);
  }
  if (old.is_local_tcp()) {
    loopback::expect_packets();
  }
  if (old.object != nullptr) {
    old.object->notify_watchers();
    if (--old.object->descriptors == 0) {
      old.object->destroy(*old.object);
    }
  }
  return old.channel;
}

int descriptor_limit() {
  return static_cast<int>(table.size());
}

void keep_inherited_numbers() {
  if (!host::has_recording(3)) {
    return;
  }
  const FreeCall call(nullptr);
  const host::Input input("an inherited descriptor", true, Source{}.part("inherited"));
  if (host::is_recording()) {
    sandbox::for_each_descriptor([&](int fd) {
      if (fd > STDERR_FILENO && sandbox::control(fd, F_GETFD) == 0) {
        input.keep(fd);
      }
    });
  }
  while (input.replays() && input.is_next()) {
    const auto fd = static_cast<int>(input.recorded().value_or(0));
    if (sandbox::control(fd, F_GETFD) < 0) {
      host::Input::open_stand_in(fd);
    }
  }
}

void note_fork() {
  ++forks;
  host::waiters::renew_all();
}

void note_spawn() {
  // A replay starts no child, so the recording must keep whatever this child may write.
  ++(host::has_recording() ? forks : spawns);
  host::waiters::renew_all();
}

void note_use(const Call& call, Channel channel) {
  if (host::access_log::is_on && call.is_scheduled() && channel.number != 0) {
    host::access_log::note_channel(channel.number);
  }
}

void announce(const Call& call, Channel channel) {
  note_use(call, channel);
  if (call.is_scheduled() && channel.number != 0) {
    loopback::await_expected_packets();
    host::waiters::recheck(channel);
  }
}

}  // namespace drts::posix
