// Opening by name. Terminals, named pipes and other devices are outside, and a replay needs none.
// The files that a replay writes are its own.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/fd/cpu_files.h"
#include "posix/fd/dup_close.h"
#include "posix/files/file_inputs.h"
#include "posix/files/redirect.h"
#include "sandbox/files.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

// By name, so that one that is absent is recorded as such.
bool is_device_path(std::string_view path) {
  constexpr std::array<std::string_view, 8> kPlain{"/dev/null",   "/dev/zero",      "/dev/full",
                                                   "/dev/stdout", "/dev/stderr",    "/dev/fd/",
                                                   "/dev/shm/",   "/dev/hugepages/"};
  return path.starts_with("/dev/") &&
         std::ranges::none_of(kPlain, [&](auto plain) { return path.starts_with(plain); });
}

Kind kind_of(int folder, const char* path) {
  const std::string_view name = path;
  struct stat file{};
  if (name.starts_with("/dev/") && !is_device_path(name)) {
    return Kind::kFile;
  }
  const bool exists = fstatat(folder, path, &file, 0) == 0;
  if (exists && S_ISFIFO(file.st_mode)) {
    return Kind::kPipe;
  }
  return (exists ? S_ISCHR(file.st_mode) : is_device_path(name)) ? Kind::kDevice : Kind::kFile;
}

// Not inlined, so that other runs need no room for paths on their stacks.
__attribute__((noinline)) int open_in_sandbox(int folder, const char* path, int flags,
                                              Action<int(const char*)> open) {
  const auto route = sandbox::Route::to_open(folder, path, flags);
  return with_errno(route.error()) == 0 ? open(route.path()) : -1;
}

// Gives open(path), for the path that the sandbox has in its place.
int open_routed(int folder, const char* path, int flags, Action<int(const char*)> open) {
  return sandbox::is_on && path != nullptr && *path != '\0'
             ? open_in_sandbox(folder, path, flags, open)
             : open(path);
}

// A named pipe's reader does not wait here for a writer, but in its first read.
template <typename Open>
int open_device(const Call& call, const host::Input& input, Kind kind, Source source, int flags,
                Open open) {
  const bool would_wait = kind == Kind::kPipe && (flags & O_NONBLOCK) == 0;
  for (;;) {
    const int fd = input.descriptor([&] { return open(would_wait ? flags | O_NONBLOCK : flags); });
    if (fd >= 0) {
      if (would_wait || input.replays()) {
        DRTS_REAL(fcntl)(fd, F_SETFL, flags);
      }
      set_descriptor(fd, new_outside_descriptor(kind, source, fd));
    }
    if (fd != -ENXIO || !would_wait) {
      return fd;
    }
    host::note_input(call.name());
    if (call.interruption() == Call::Interruption::kFails) {
      return -EINTR;
    }
    call.wait(&input, "reader of a named pipe", call.now() + VirtualTime{kNsPerMs});
  }
}

// Gives what open gives, or nothing if this is a plain file.
std::optional<int> open_if_device(const char* name, int folder, const char* path, int flags,
                                  mode_t mode) {
  Call call(name, Call::kBlocking);
  if (!call.is_scheduled() || path == nullptr) {
    return std::nullopt;
  }
  const Source source = Source{}.part(path);
  const host::Input input(name, true, source.part("device"));
  // A replay that comes to a device which its recording lacks ends just below.
  Kind kind = kind_of(folder, path);
  if (kind == Kind::kFile && !(input.replays() && input.is_next())) {
    return std::nullopt;
  }
  kind = static_cast<Kind>(input.result([&] { return static_cast<long>(kind); }));
  return call.finish(open_device(call, host::Input(name, true, source.part("opening")), kind,
                                 source, flags, [&](int with) {
                                   return open_routed(folder, path, with, [&](const char* at) {
                                     return DRTS_REAL(openat)(folder, at, with, mode);
                                   });
                                 }));
}

int open_file(const Opening& opening, Action<int(const char*)> open, Action<int(int)> adopt) {
  return open_named(
      opening,
      [&](const char* path) {
        const int fd = open_routed(opening.folder, CpuPath(path).get(), opening.flags, open);
        show_own_cpus(path, fd);
        return fd;
      },
      adopt);
}

int flags_of(const char* mode) {
  const std::string_view letters = slice(mode, 0, std::string_view(mode).find(','));
  const auto has = [&](char letter) { return letters.find(letter) != std::string_view::npos; };
  const int access = has('+') ? O_RDWR : has('r') ? O_RDONLY : O_WRONLY;
  return access | (has('w') ? O_CREAT | O_TRUNC : 0) | (has('a') ? O_CREAT | O_APPEND : 0) |
         (has('x') ? O_EXCL : 0) | (has('e') ? O_CLOEXEC : 0);
}

int number_of(FILE* stream) {
  return stream != nullptr ? stream->_fileno : -1;
}

FILE* open_stream(FILE* (*real)(const char*, const char*), const char* path, const char* mode) {
  const int flags = flags_of(mode);
  const std::optional<int> fd =
      open_if_device("fopen", AT_FDCWD, path, flags & ~(O_CREAT | O_TRUNC | O_EXCL), 0);
  if (fd) {
    return *fd >= 0 ? fdopen(*fd, mode) : nullptr;
  }
  FILE* stream = nullptr;
  open_file(
      {"fopen", AT_FDCWD, path, flags},
      [&](const char* at) { return number_of(stream = real(at, mode)); },
      [&](int stand_in) { return number_of(stream = fdopen(stand_in, mode)); });
  return stream;
}

// freopen keeps the descriptor's number, for another file.
FILE* reopen(FILE* (*real)(const char*, const char*, FILE*), const char* path, const char* mode,
             FILE* stream) {
  const int fd = stream->_fileno;
  const Channel before = known_file(fd).channel;
  FILE* result = nullptr;
  const Text<31> link = sandbox::link_of(fd);
  open_file(
      {"freopen", AT_FDCWD, path == nullptr && sandbox::is_on ? link.c_str() : path,
       flags_of(mode)},
      [&](const char* at) { return number_of(result = real(at, mode, stream)); },
      [&](int stand_in) {
        result = real(sandbox::link_of(stand_in).c_str(),
                      (flags_of(mode) & O_ACCMODE) == O_RDONLY ? "r" : "r+", stream);
        DRTS_REAL(close)(stand_in);
        return number_of(result);
      });
  const Descriptor opened = known_file(fd);
  const Call call("freopen");
  close_descriptor(call, fd, [] { return 0; });
  announce(call, opened.channel.number != before.number ? before : Channel{});
  if (result != nullptr && opened.kind == Kind::kFile &&
      opened.source.key == source_of_path(AT_FDCWD, path).key) {
    set_descriptor(fd, opened);
  }
  return result;
}

int open_plain(const char* name, int folder, const char* path, int flags, mode_t mode) {
  return open_file(
      {name, folder, path, flags},
      [&](const char* at) { return DRTS_REAL(openat)(folder, at, flags, mode); }, kKeepStandIn);
}

int open_at(int folder, const char* path, int flags, mode_t mode) {
  if (const std::optional<int> fd = open_if_device("open", folder, path, flags, mode)) {
    return *fd;
  }
  const int fd = open_plain("open", folder, path, flags, mode);
  if (fd >= 0 && host::running() != nullptr && std::string_view(path).starts_with("/dev/std") &&
      known_file(fd).kind == Kind::kUnknown) {
    set_descriptor(fd, {.kind = Kind::kFile});
  }
  return fd;
}

mode_t take_mode(int flags, va_list arguments) {
  return __OPEN_NEEDS_MODE(flags) ? va_arg(arguments, mode_t) : 0;
}

}  // namespace

#define DRTS_OPEN(name, name_at, large)                                                \
  DRTS_INTERCEPTOR_AS(int, name_at, int folder, const char* path, int flags, ...) {    \
    va_list arguments;                                                                 \
    va_start(arguments, flags);                                                        \
    const mode_t mode = take_mode(flags, arguments);                                   \
    va_end(arguments);                                                                 \
    return open_at(folder, path, flags | (large), mode);                               \
  }                                                                                    \
  DRTS_INTERCEPTOR_AS(int, name, const char* path, int flags, ...) {                   \
    va_list arguments;                                                                 \
    va_start(arguments, flags);                                                        \
    const mode_t mode = take_mode(flags, arguments);                                   \
    va_end(arguments);                                                                 \
    return open_at(AT_FDCWD, path, flags | (large), mode);                             \
  }                                                                                    \
  DRTS_INTERCEPTOR_AS(int, __##name##_2, const char* path, int flags) {                \
    return open_at(AT_FDCWD, path, flags | (large), 0);                                \
  }                                                                                    \
  DRTS_INTERCEPTOR_AS(int, __##name_at##_2, int folder, const char* path, int flags) { \
    return open_at(folder, path, flags | (large), 0);                                  \
  }
DRTS_OPEN(open, openat, 0)
DRTS_OPEN(open64, openat64, O_LARGEFILE)

DRTS_INTERCEPTOR_AS(int, creat, const char* path, mode_t mode) {
  return open_plain("creat", AT_FDCWD, path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

DRTS_INTERCEPTOR_AS(int, creat64, const char* path, mode_t mode) {
  return open_plain("creat", AT_FDCWD, path, O_WRONLY | O_CREAT | O_TRUNC | O_LARGEFILE, mode);
}

DRTS_INTERCEPTOR_AS(FILE*, fopen, const char* path, const char* mode) {
  return open_stream(DRTS_REAL_AS(decltype(&::fopen), "fopen"), path, mode);
}

DRTS_INTERCEPTOR_AS(FILE*, fopen64, const char* path, const char* mode) {
  return open_stream(DRTS_REAL_AS(decltype(&::fopen), "fopen64"), path, mode);
}

DRTS_INTERCEPTOR_AS(FILE*, freopen, const char* path, const char* mode, FILE* stream) {
  return reopen(DRTS_REAL_AS(decltype(&::freopen), "freopen"), path, mode, stream);
}

DRTS_INTERCEPTOR_AS(FILE*, freopen64, const char* path, const char* mode, FILE* stream) {
  return reopen(DRTS_REAL_AS(decltype(&::freopen), "freopen64"), path, mode, stream);
}

}  // namespace drts::posix
