#include "posix/files/listings.h"

#include <fcntl.h>

#include <cstdlib>
#include <cstring>

#include "host/cpus.h"
#include "platform/real_function.h"
#include "posix/fd/cpu_files.h"
#include "posix/files/file_inputs.h"
#include "posix/quick_call.h"
#include "posix/raw_call.h"
#include "sandbox/files.h"
#include "sandbox/state.h"

namespace drts::posix {
namespace {

template <typename Inode, typename Offset>
struct Entry {
  Inode inode;
  Offset offset;
  uint16_t size;
  uint8_t type;
  std::array<char, NAME_MAX + 1> name;
};
using PlainEntry = Entry<unsigned long, long>;
using WideEntry = Entry<uint64_t, int64_t>;

__attribute__((noinline)) DIR* open_listing(int folder, const char* path) {
  const sandbox::Route route(folder, path, sandbox::Use::kList, true);
  if (with_errno(route.error()) != 0) {
    return nullptr;
  }
  if (folder == AT_FDCWD) {
    return DRTS_REAL(opendir)(route.path());
  }
  const int fd = DRTS_REAL(openat)(folder, route.path(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  return fd >= 0 ? DRTS_REAL(fdopendir)(fd) : nullptr;
}

bool is_cpu_folder(std::string_view path) {
  return slice(path, 0, path.find_last_not_of('/') + 1) == kCpuFolder && !host::follows_older_rules;
}

// The start of the stream's buffer, which lasts until its next call.
template <typename Kind>
Kind* room_in(DIR* folder) {
  DRTS_REAL(rewinddir)(folder);
  return reinterpret_cast<Kind*>(DRTS_REAL(readdir64)(folder));
}

template <typename Kind>
void fill(Kind& entry, uint64_t inode, uint8_t type, std::string_view name) {
  entry.inode = static_cast<decltype(entry.inode)>(inode);
  entry.type = type;
  entry.size = static_cast<uint16_t>((offsetof(Kind, name) + name.size()) / sizeof(uint64_t) *
                                         sizeof(uint64_t) +
                                     sizeof(uint64_t));
  *std::ranges::copy(name, entry.name.begin()).out = '\0';
}

// The shown CPUs come last, in place of the machine's.
template <typename Kind>
Kind* next_among_cpus(Kind* (*real)(DIR*), DIR* folder) {
  uint32_t& listed = notes_of(dirfd(folder)).count;
  for (Kind* entry = nullptr; listed == 0 && (entry = real(folder)) != nullptr;) {
    if (!cpu_named(entry->name.data())) {
      return entry;
    }
  }
  Kind* const entry = std::cmp_less(listed, host::cpus::shown()) ? room_in<Kind>(folder) : nullptr;
  if (entry != nullptr) {
    fill(*entry, listed + 1, DT_DIR, Text<15>().format("cpu%u", listed).view());
    ++listed;
  }
  return entry;
}

template <typename Kind>
Kind* read_entry(Kind* (*real)(DIR*), DIR* folder) {
  const Descriptor file = known_file(dirfd(folder));
  const auto next = [&] { return file.lists_cpus ? next_among_cpus(real, folder) : real(folder); };
  if (!file.is_kept || !host::has_recording()) {
    return next();
  }
  const int saved_errno = errno;
  const host::Input input("readdir", true, file.source.part("names"));
  Kind* entry = nullptr;
  const long size = input.result([&] {
    errno = 0;
    entry = next();
    return entry != nullptr ? static_cast<long>(strlen(entry->name.data())) : errno != 0 ? -1 : 0;
  });
  errno = size < 0 ? static_cast<int>(-size) : saved_errno;
  if (size <= 0 || size > NAME_MAX) {
    return nullptr;
  }
  WideEntry kept{};
  if (entry != nullptr) {
    fill(kept, entry->inode, entry->type, entry->name.data());
  }
  input.value(kept.inode);
  input.value(kept.type);
  input.bytes(kept.name.data(), static_cast<size_t>(size));
  const bool is_missing = entry == nullptr;
  entry = is_missing ? room_in<Kind>(folder) : entry;
  if (is_missing && entry != nullptr) {
    fill(*entry, kept.inode, kept.type, kept.name.data());
  }
  return entry;
}

template <typename Kind>
int read_entry_into(Kind* (*real)(DIR*), DIR* folder, Kind* room, Kind** result) {
  const int saved_errno = std::exchange(errno, 0);
  const Kind* const entry = read_entry(real, folder);
  if (entry != nullptr) {
    std::memcpy(room, entry, offsetof(Kind, name) + strlen(entry->name.data()) + 1);
  }
  *result = entry != nullptr ? room : nullptr;
  return std::exchange(errno, saved_errno);
}

// The memory is the program's to free, so libc gets it from whichever malloc that has.
template <typename T>
T* resize(T* block, size_t count, size_t size) {
  return static_cast<T*>(reallocarray(static_cast<void*>(block), count, size));
}

template <typename Kind>
int scan(Kind* (*real)(DIR*), int base, const char* path, Kind*** result, int (*keeps)(const Kind*),
         int (*compare)(const Kind**, const Kind**)) {
  DIR* const folder = open_folder(base, path);
  if (folder == nullptr) {
    return -1;
  }
  Kind** list = nullptr;
  size_t count = 0;
  bool has_memory = true;
  for (const Kind* entry = nullptr; has_memory && (entry = read_entry(real, folder)) != nullptr;) {
    if (keeps != nullptr && keeps(entry) == 0) {
      continue;
    }
    const size_t size = offsetof(Kind, name) + strlen(entry->name.data()) + 1;
    Kind** const longer = (count & (count - 1)) == 0
                              ? resize(list, std::max<size_t>(2 * count, 1), sizeof(void*))
                              : list;
    Kind* const copy =
        longer != nullptr ? resize<Kind>(nullptr, 1, std::max<size_t>(size, entry->size)) : nullptr;
    list = longer != nullptr ? longer : list;
    has_memory = copy != nullptr;
    if (has_memory) {
      list[count++] = static_cast<Kind*>(std::memcpy(copy, entry, size));
    }
  }
  close_folder(folder);
  if (!has_memory) {
    return with_errno(-ENOMEM);
  }
  if (compare != nullptr && count != 0) {
    qsort(static_cast<void*>(list), count, sizeof(void*),
          reinterpret_cast<int (*)(const void*, const void*)>(compare));
  }
  *result = list;
  return static_cast<int>(count);
}

}  // namespace

bool needs_own_listing(const char* path) {
  return sandbox::is_on || keeps_files() || std::string_view(path).starts_with("/proc") ||
         std::string_view(path).starts_with(kCpuFolder);
}

DIR* open_folder(int folder, const char* path) {
  DIR* listing = nullptr;
  const auto number_of = [&](DIR* opened) {
    return (listing = opened) != nullptr ? dirfd(opened) : -1;
  };
  const int fd = open_named(
      {"opendir", folder, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC},
      [&](const char* at) {
        return number_of(folder == AT_FDCWD && !sandbox::is_on
                             ? DRTS_REAL(opendir)(CpuPath(at).get())
                             : open_listing(folder, CpuPath(at).get()));
      },
      [&](int stand_in) {
        DRTS_REAL(close)(stand_in);
        return number_of(DRTS_REAL(opendir)("/"));
      });
  if (fd >= 0 && known_file(fd).kind == Descriptor::Kind::kFile && is_cpu_folder(path)) {
    edit_descriptor(fd).lists_cpus = true;
  }
  return listing;
}

int close_folder(DIR* folder) {
  if (folder != nullptr && known_file(dirfd(folder)).kind != Descriptor::Kind::kUnknown) {
    const FreeCall call(nullptr);
    forget_descriptor(dirfd(folder));
  }
  return DRTS_REAL(closedir)(folder);
}

DRTS_INTERCEPTOR DIR* opendir(const char* path) {
  return open_folder(AT_FDCWD, path);
}

DRTS_INTERCEPTOR_AS(int, closedir, DIR* folder) {
  return close_folder(folder);
}

DRTS_INTERCEPTOR DIR* fdopendir(int fd) {
  if (host::is_replaying() && known_file(fd).is_kept && sandbox::status_of(fd).links == 0) {
    sandbox::replace_descriptor(fd, sandbox::open_file("/", O_RDONLY | O_DIRECTORY));
  } else if (sandbox::is_on) {
    sandbox::update_listing(fd);
  }
  return DRTS_REAL(fdopendir)(fd);
}

DRTS_INTERCEPTOR void rewinddir(DIR* folder) noexcept {
  if (sandbox::is_on) {
    sandbox::update_listing(dirfd(folder));
  }
  if (known_file(dirfd(folder)).lists_cpus) {
    notes_of(dirfd(folder)).count = 0;
  }
  DRTS_REAL(rewinddir)(folder);
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define DRTS_LISTING(Kind, readdir, readdir_r, scandir, scandirat)                                 \
  DRTS_INTERCEPTOR_AS(Kind*, readdir, DIR* folder) {                                               \
    return read_entry(DRTS_REAL_AS(Kind * (*)(DIR*), #readdir), folder);                           \
  }                                                                                                \
  DRTS_INTERCEPTOR_AS(int, readdir_r, DIR* folder, Kind* room, Kind** result) {                    \
    return read_entry_into(DRTS_REAL_AS(Kind * (*)(DIR*), #readdir), folder, room, result);        \
  }                                                                                                \
  DRTS_INTERCEPTOR_AS(int, scandirat, int base, const char* path, Kind*** result,                  \
                      int (*keeps)(const Kind*), int (*compare)(const Kind**, const Kind**)) {     \
    return needs_own_listing(path) ? scan(DRTS_REAL_AS(Kind * (*)(DIR*), #readdir), base, path,    \
                                          result, keeps, compare)                                  \
                                   : DRTS_REAL_AS(decltype(&interceptor_##scandirat), #scandirat)( \
                                         base, path, result, keeps, compare);                      \
  }                                                                                                \
  DRTS_INTERCEPTOR_AS(int, scandir, const char* path, Kind*** result, int (*keeps)(const Kind*),   \
                      int (*compare)(const Kind**, const Kind**)) {                                \
    return interceptor_##scandirat(AT_FDCWD, path, result, keeps, compare);                        \
  }
DRTS_LISTING(PlainEntry, readdir, readdir_r, scandir, scandirat)
DRTS_LISTING(WideEntry, readdir64, readdir64_r, scandir64, scandirat64)
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace drts::posix
