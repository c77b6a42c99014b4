// Opening by name. Terminals, named pipes and other devices are outside, and a replay needs none.
// The files that a replay writes are its own.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>

#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/fd/cpu_files.h"
#include "posix/fd/dup_close.h"
#include "posix/files/device_paths.h"
#include "posix/files/redirect.h"
#include "sandbox/files.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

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
      set_descriptor(fd, new_outside_descriptor(kind, fd));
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
  // A replay that comes to a device which its recording lacks ends just below.
  Kind kind = kind_of(folder, path);
  if (kind == Kind::kFile && !(input.replays() && input.is_next())) {
    return std::nullopt;
  }
  kind = static_cast<Kind>(input.result([&] { return static_cast<long>(kind); }));
  return call.finish(open_device(call, input, kind, flags, [&](int with) {
    return DRTS_REAL(openat)(folder, path, with, mode);
  }));
}

// Gives open(path), which fails with `failure`, for the path that a replay must open instead.
template <typename Result, typename Open>
__attribute__((noinline)) Result open_in_replay(int folder, const char* path, int flags,
                                                Result failure, Open open) {
  const auto route = sandbox::Route::to_open(folder, path, flags);
  return with_errno(route.error()) == 0 ? open(route.path()) : failure;
}

// Whether a setting in /sys or /proc can be written is an input, since a write to one often makes
// another appear, and a replay's writes go nowhere.
template <typename Result, typename Open>
Result open_file(int folder, const char* path, int flags, Result failure, Open open) {
  port::go_home();
  const bool is_kept = host::running() != nullptr && path != nullptr &&
                       (flags & O_ACCMODE) != O_RDONLY && sandbox::is_kernel_setting(path) &&
                       host::inputs_have_version(2);
  const host::Input input("the opening of a kernel setting", is_kept);
  if (input.replays() && with_errno(input.result([] { return 0; })) != 0) {
    return failure;
  }
  const Result result =
      sandbox::is_on ? open_in_replay(folder, path, flags, failure, open) : open(path);
  if (input.replays()) {
    return result != failure ? result : open(sandbox::kNowhere);
  }
  const int error = errno;
  input.result([&] { return result != failure ? 0 : -1; });
  errno = error;
  return result;
}

int flags_of(const char* mode) {
  const std::string_view letters = slice(mode, 0, std::string_view(mode).find(','));
  const auto has = [&](char letter) { return letters.find(letter) != std::string_view::npos; };
  const int access = has('+') ? O_RDWR : has('r') ? O_RDONLY : O_WRONLY;
  return access | (has('w') ? O_CREAT | O_TRUNC : 0) | (has('a') ? O_CREAT | O_APPEND : 0) |
         (has('x') ? O_EXCL : 0) | (has('e') ? O_CLOEXEC : 0);
}

constexpr FILE* kNoStream = nullptr;

FILE* open_stream(FILE* (*real)(const char*, const char*), const char* path, const char* mode) {
  const int flags = flags_of(mode);
  const std::optional<int> fd =
      open_if_device("fopen", AT_FDCWD, path, flags & ~(O_CREAT | O_TRUNC | O_EXCL), 0);
  if (!fd) {
    FILE* const stream =
        open_file(AT_FDCWD, path, flags, kNoStream, [&](const char* at) { return real(at, mode); });
    show_own_cpus(path, stream != nullptr ? fileno(stream) : -1);
    return stream;
  }
  return *fd >= 0 ? fdopen(*fd, mode) : nullptr;
}

// It keeps the descriptor's number for another file.
FILE* reopen(FILE* (*real)(const char*, const char*, FILE*), const char* path, const char* mode,
             FILE* stream) {
  const int fd = stream->_fileno;
  const auto open = [&](const char* at) { return real(at, mode, stream); };
  FILE* const result =
      sandbox::is_on
          ? open_in_replay(AT_FDCWD, path != nullptr ? path : sandbox::link_of(fd).c_str(),
                           flags_of(mode), kNoStream, open)
          : open(path);
  const Call call("freopen");
  close_descriptor(call, fd, [] { return 0; });
  return result;
}

int open_at(int folder, const char* path, int flags, mode_t mode) {
  if (const std::optional<int> fd = open_if_device("open", folder, path, flags, mode)) {
    return *fd;
  }
  const int fd = open_file(folder, path, flags, -1, [&](const char* at) {
    return DRTS_REAL(openat)(folder, at, flags, mode);
  });
  show_own_cpus(path, fd);
  if (fd >= 0 && host::running() != nullptr && std::string_view(path).starts_with("/dev/std")) {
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
