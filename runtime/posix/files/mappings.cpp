// Mapping files, devices and shared memory. A recording keeps what each held when it was mapped,
// and shared_mappings.h sees to what comes later.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/shm.h>

#include <cstring>

#include "observers/intervals.h"
#include "platform/placement.h"
#include "platform/real_function.h"
#include "posix/files/file_inputs.h"
#include "posix/files/own_files.h"
#include "posix/files/shared_mappings.h"
#include "posix/openmp.h"
#include "posix/quick_call.h"
#include "posix/raw_call.h"
#include "sandbox/files.h"
#include "sandbox/ipc.h"
#include "sandbox/state.h"

namespace drts::posix {
namespace {

using Kind = SharedMapping::Kind;
using sandbox::Keyed;

// What a recording has of a mapping that succeeded.
enum Trait : uint8_t { kIsDevice = 1, kIsShared = 2, kIsWatched = 4 };

struct Request {
  void* address;
  size_t size;
  int protection;
  int flags;
  int fd;
  int64_t offset;

  bool is_shared() const { return (flags & MAP_TYPE) != MAP_PRIVATE; }
  bool is_writable() const { return is_shared() && (protection & PROT_WRITE) != 0; }
  void* make() const { return DRTS_REAL(mmap64)(address, size, protection, flags, fd, offset); }
};

// load(part, at) gives the recorded run's contents, and store(part, at) takes a replay's. Pages of
// zeros take no room.
template <typename Load, typename Store>
__attribute__((noinline)) void exchange_contents(const host::Input& input, uint64_t size,
                                                 std::span<char> shadow, Load load, Store store) {
  input.value(size);
  std::array<char, 2048> buffer{};
  for (uint64_t done = 0; done < size; done += buffer.size()) {
    const std::span part = std::span(buffer).first(
        static_cast<size_t>(std::min<uint64_t>(buffer.size(), size - done)));
    std::ranges::fill(part, 0);
    if (!input.replays()) {
      load(part, done);
    }
    bool has_data = std::ranges::any_of(part, [](char byte) { return byte != 0; });
    input.value(has_data);
    if (has_data) {
      input.bytes(part.data(), part.size());
    }
    if (has_data && done + part.size() <= shadow.size()) {
      std::ranges::copy(part, shadow.data() + done);
    }
    if (input.replays()) {
      store(part, done);
    }
  }
}

// Leaves a page alone that would not change.
void put(std::span<char> memory, std::span<const char> part, uint64_t at) {
  if (at + part.size() <= memory.size() &&
      std::memcmp(memory.data() + at, part.data(), part.size()) != 0) {
    std::ranges::copy(part, memory.data() + at);
  }
}

class FileMapping {
 public:
  FileMapping(const Request& request, const sandbox::Status& file)
      : request_(request), file_(file) {}

  void* make() {
    const bool is_own =
        host::takes_inputs_only && descriptor_.own != nullptr && descriptor_.own->is_written;
    const host::Input input(
        "mmap", keeps_files() && (descriptor_.is_kept || descriptor_.outside) && !is_own,
        descriptor_.source.part("mapping", static_cast<uint64_t>(request_.offset)));
    const long traits = input.result([&]() -> long {
      memory_ = request_.make();
      return memory_ != MAP_FAILED ? find_traits() : -1;
    });
    if (with_errno(traits) < 0 || (input.replays() && !make_in_replay(traits))) {
      return MAP_FAILED;
    }
    const std::span memory(static_cast<char*>(memory_), request_.size);
    std::span<char> shadow;
    if ((traits & kIsShared) != 0) {
      shadow = add_shared_mapping(
          {(traits & kIsDevice) != 0 ? Kind::kDevice : Kind::kFile, memory, request_.fd,
           request_.is_writable(), is_used_elsewhere_, (traits & kIsWatched) != 0,
           descriptor_.source.part("mapped", static_cast<uint64_t>(request_.offset)),
           name_of_file(request_.fd)});
    }
    if ((traits & kIsDevice) == 0 &&
        (input.replays() || (host::is_recording() && descriptor_.is_kept))) {
      exchange(input, memory, shadow);
    }
    if (input.replays()) {
      DRTS_REAL(close)(writer_);
      mprotect(memory_, request_.size, request_.protection);
    }
    return memory_;
  }

 private:
  long find_traits() {
    const bool is_watchable = host::is_recording() && (descriptor_.is_kept || descriptor_.outside);
    if (descriptor_.kind > Descriptor::Kind::kFile && !S_ISREG(file_.mode)) {
      is_used_elsewhere_ = true;
      return kIsDevice | kIsShared | (is_watchable ? kIsWatched : 0);
    }
    if (!request_.is_shared() || !S_ISREG(file_.mode) || file_.links == 0 || sandbox::is_sealed ||
        sandbox::is_private(request_.fd)) {
      return 0;
    }
    // If the program has opened it more than once, those cannot be told from another's.
    const bool is_opened_again = descriptor_.own != nullptr && descriptor_.own->openings > 1;
    is_used_elsewhere_ = !is_opened_again &&
                         sandbox::is_open_elsewhere(request_.fd).value_or(request_.is_writable());
    if (is_opened_again && !request_.is_writable()) {
      return 0;
    }
    return kIsShared |
           (is_watchable && (is_used_elsewhere_ || request_.is_writable()) ? kIsWatched : 0);
  }

  // What the program writes must reach its own copy of the file, and its other mappings of that.
  bool make_in_replay(long traits) {
    if ((traits & kIsDevice) == 0 && request_.is_shared() && descriptor_.own != nullptr) {
      writer_ = sandbox::open_file(sandbox::link_of(request_.fd).c_str(), O_RDWR);
    }
    Request blank = request_;
    if (writer_ < 0) {
      blank = {request_.address,
               request_.size,
               PROT_READ | PROT_WRITE,
               (request_.flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) | MAP_PRIVATE | MAP_ANONYMOUS |
                   MAP_NORESERVE,
               -1,
               0};
    }
    memory_ = blank.make();
    return memory_ != MAP_FAILED;
  }

  void exchange(const host::Input& input, std::span<char> memory, std::span<char> shadow) const {
    const uint64_t size = std::min<uint64_t>(
        file_.size - std::min<uint64_t>(file_.size, request_.offset), request_.size);
    exchange_contents(
        input, size, shadow,
        [&](std::span<char> part, uint64_t at) {
          DRTS_REAL(pread64)(request_.fd, part.data(), part.size(),
                             request_.offset + static_cast<int64_t>(at));
        },
        [&](std::span<const char> part, uint64_t at) {
          if (writer_ >= 0) {
            pwrite(writer_, part.data(), part.size(), request_.offset + static_cast<int64_t>(at));
          } else {
            put(memory, part, at);
          }
        });
  }

  const Request& request_;
  const sandbox::Status& file_;
  Descriptor descriptor_ = known_file(request_.fd);
  void* memory_ = MAP_FAILED;
  int writer_ = -1;
  bool is_used_elsewhere_ = false;
};

__attribute__((noinline)) void* map_file(const Request& request) {
  const int saved_errno = errno;
  const sandbox::Status file = sandbox::status_of(request.fd);
  if (host::inputs_have_version(3) && file.links != 0) {
    descriptor_between_calls(request.fd);
  }
  void* const memory = FileMapping(request, file).make();
  errno = memory != MAP_FAILED ? saved_errno : errno;
  return memory;
}

void* map(const Request& request) {
  if ((request.flags & MAP_FIXED) != 0) {
    remove_shared_mappings(request.address, std::max<size_t>(request.size, 1));
  } else if (request.address != nullptr) {
    platform::make_room_at(request.address, request.size);
  }
  return (request.flags & MAP_ANONYMOUS) != 0 || request.fd < 0 || host::running() == nullptr
             ? request.make()
             : map_file(request);
}

size_t size_of_segment(int id) {
  shmid_ds status{};
  return DRTS_REAL(shmctl)(id, IPC_STAT, &status) == 0 ? status.shm_segsz : 0;
}

int get_segment(key_t key, size_t size, int flags) {
  return sandbox::is_on ? with_errno(sandbox::get_keyed_object(Keyed::kMemory, key, size, flags))
                        : DRTS_REAL(shmget)(key, size, flags);
}

// A replay makes a segment as large as the recorded run's, whether or not the machine has any.
int get_recorded_segment(key_t key, size_t size, int flags) {
  const host::Input input("shmget", keeps_files(),
                          Source{}.part("shmget", static_cast<uint32_t>(key)));
  int id = -1;
  if (with_errno(input.result([&] { return std::min(id = get_segment(key, size, flags), 0); })) !=
      0) {
    return -1;
  }
  uint64_t whole_size = id >= 0 && host::is_recording() ? size_of_segment(id) : 0;
  input.value(whole_size);
  if (input.replays()) {
    id = get_segment(key, static_cast<size_t>(whole_size), flags | IPC_CREAT | IPC_EXCL);
    id = id >= 0 ? id : get_segment(key, size, flags & ~IPC_EXCL);
  }
  return id;
}

void* attach(int id, const void* address, int flags) {
  if (sandbox::is_sealed && !sandbox::owns_keyed_object(Keyed::kMemory, id)) {
    errno = EINVAL;
    return MAP_FAILED;
  }
  if (address != nullptr) {
    platform::make_room_at(address, size_of_segment(id));
  }
  return DRTS_REAL(shmat)(id, address, flags);
}

void add_segment(int id, std::span<char> memory, bool is_writable) {
  static constinit uint32_t attached = 0;
  const Source source = Source{}.part("segment", attached++);
  const host::Input input("shmat", keeps_files(), source);
  const bool is_watched =
      input.result([] { return 0; }) == 0 && (input.replays() || host::is_recording());
  const std::span<char> shadow =
      add_shared_mapping({Kind::kSegment, memory, id, is_writable, false, is_watched, source,
                          Text<127>("a System V segment")});
  check_segments();
  if (is_watched) {
    exchange_contents(
        input, memory.size(), shadow,
        [&](std::span<char> part, uint64_t at) {
          std::memcpy(part.data(), memory.data() + at, part.size());
        },
        [&](std::span<const char> part, uint64_t at) { put(memory, part, at); });
  }
}

// A replay must fill the segment with the recorded contents before it is made read-only.
void* attach_for_task(int id, const void* address, int flags) {
  check_segments();
  void* const memory = attach(id, address, host::is_replaying() ? flags & ~SHM_RDONLY : flags);
  if (memory == MAP_FAILED) {
    return memory;
  }
  const int saved_errno = errno;
  const size_t size = size_of_segment(id);
  add_segment(id, {static_cast<char*>(memory), size}, (flags & SHM_RDONLY) == 0);
  if (host::is_replaying() && (flags & SHM_RDONLY) != 0) {
    mprotect(memory, size, PROT_READ);
  }
  errno = saved_errno;
  return memory;
}

}  // namespace

DRTS_INTERCEPTOR_AS(void*, mmap, void* address, size_t size, int protection, int flags, int fd,
                    long offset) {
  // A narrow offset counts as unsigned.
  return map({address, size, protection, flags, fd,
              sizeof offset == 4 ? static_cast<uint32_t>(offset) : int64_t{offset}});
}

DRTS_INTERCEPTOR_AS(void*, mmap64, void* address, size_t size, int protection, int flags, int fd,
                    int64_t offset) {
  return map({address, size, protection, flags, fd, offset});
}

DRTS_INTERCEPTOR int munmap(void* address, size_t size) noexcept {
  remove_shared_mappings(address, std::max<size_t>(size, 1));
  return DRTS_REAL(munmap)(address, size);
}

DRTS_INTERCEPTOR int shm_open(const char* name, int flags, mode_t mode) {
  prepare_if_openmp(name);
  host::note_uncounted_time();
  const std::string_view whole = name;
  const auto path =
      Text<NAME_MAX + 16>("/dev/shm/").append(slice(whole, whole.find_first_not_of('/')));
  const auto open = [&](const char* at) {
    const char* const wanted = *at != '\0' ? name : "";
    return sandbox::is_on ? with_errno(sandbox::open_memory(wanted, flags, mode))
                          : DRTS_REAL(shm_open)(wanted, flags, mode);
  };
  return open_named({__func__, AT_FDCWD, path.c_str(), flags | O_CLOEXEC}, open, kKeepStandIn);
}

DRTS_INTERCEPTOR int shmget(key_t key, size_t size, int flags) noexcept {
  return get_recorded_segment(key, size, flags);
}

DRTS_INTERCEPTOR void* shmat(int id, const void* address, int flags) noexcept {
  host::note_uncounted_time();
  return host::running() != nullptr ? attach_for_task(id, address, flags)
                                    : attach(id, address, flags);
}

DRTS_INTERCEPTOR int shmdt(const void* address) noexcept {
  remove_shared_mappings(address, 0);
  return DRTS_REAL(shmdt)(address);
}

}  // namespace drts::posix
