// Opening by name. Terminals, named pipes and other devices are outside, and a replay needs none.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>

#include "platform/real_function.h"
#include "posix/cpu_files.h"
#include "posix/dup_close.h"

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

// A named pipe's reader does not wait here for a writer, but in its first read.
template <typename Open>
int open_device(const Call& call, const host::Input& input, Kind kind, int flags, Open open) {
  const bool would_wait = kind == Kind::kPipe && (flags & O_NONBLOCK) == 0;
  for (;;) {
    const int fd = input.descriptor([&] { return open(would_wait ? flags | O_NONBLOCK : flags); });
    if (fd >= 0) {
      if (would_wait || input.replays()) {
        DRTS_REAL(fcntl)(fd, F_SETFL, flags);
      }
      set_descriptor(fd, new_outside_descriptor(kind));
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
  const host::Input input(name);
  Kind kind = input.replays() ? Kind::kFile : kind_of(folder, path);
  if (input.replays() ? !input.is_next() : kind == Kind::kFile) {
    return std::nullopt;
  }
  kind = static_cast<Kind>(input.result([&] { return static_cast<long>(kind); }));
  return call.finish(open_device(call, input, kind, flags, [&](int with) {
    return DRTS_REAL(openat)(folder, path, with, mode);
  }));
}

FILE* open_stream(FILE* (*real)(const char*, const char*), const char* path, const char* mode) {
  const std::string_view letters = slice(mode, 0, std::string_view(mode).find(','));
  const auto has = [&](char letter) { return letters.find(letter) != std::string_view::npos; };
  const int access = has('+') ? O_RDWR : has('r') ? O_RDONLY : O_WRONLY;
  const int flags = access | (has('a') ? O_APPEND : 0) | (has('e') ? O_CLOEXEC : 0);
  const std::optional<int> fd = open_if_device("fopen", AT_FDCWD, path, flags, 0);
  if (!fd) {
    FILE* const stream = real(path, mode);
    show_own_cpus(path, stream != nullptr ? fileno(stream) : -1);
    return stream;
  }
  return *fd >= 0 ? fdopen(*fd, mode) : nullptr;
}

// It keeps the descriptor's number for another file.
FILE* reopen(FILE* (*real)(const char*, const char*, FILE*), const char* path, const char* mode,
             FILE* stream) {
  const int fd = stream->_fileno;
  FILE* const result = real(path, mode, stream);
  const Call call("freopen");
  close_descriptor(call, fd, [] { return 0; });
  return result;
}

int open_at(int folder, const char* path, int flags, mode_t mode) {
  if (const std::optional<int> fd = open_if_device("open", folder, path, flags, mode)) {
    return *fd;
  }
  const int fd = DRTS_REAL(openat)(folder, path, flags, mode);
  show_own_cpus(path, fd);
  if (fd >= 0 && host::running != nullptr && std::string_view(path).starts_with("/dev/std")) {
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
