// Matching patterns and finding full paths. libc does that with calls of its own, which no
// recording would keep, and which would not see what the sandbox has changed.
#include <fcntl.h>
#include <glob.h>

#include <climits>
#include <cstdlib>
#include <cstring>

#include "host/export.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/files/file_inputs.h"
#include "posix/files/listings.h"
#include "posix/raw_call.h"
#include "sandbox/files.h"

namespace drts::posix {
namespace {

bool needs_own_resolution() {
  port::go_home();
  return sandbox::has_changes() || keeps_files();
}

// `path` is null for the working folder. With no `buffer`, the result is the program's to free, as
// it is when libc gives it.
__attribute__((noinline)) char* full_path(const char* path, char* buffer, size_t room) {
  const int saved_errno = errno;
  const char* const call = path != nullptr ? "realpath" : "getcwd";
  const host::Input input(call, keeps_files(),
                          source_of_path(AT_FDCWD, path).part(call, 0, Source::Order::kByTime));
  std::array<char, PATH_MAX> found{};
  const long size = input.result([&]() -> long {
    if (sandbox::has_changes()) {
      sandbox::Path resolved;
      const int error = sandbox::resolve(path != nullptr ? path : ".", resolved);
      std::ranges::copy(resolved.view(), found.begin());
      return error != 0 ? with_errno(error) : std::ssize(resolved.view());
    }
    const char* const result = path != nullptr ? DRTS_REAL(realpath)(path, found.data())
                                               : DRTS_REAL(getcwd)(found.data(), found.size());
    return result != nullptr ? static_cast<long>(strlen(result)) : -1;
  });
  if (with_errno(size) < 0) {
    return nullptr;
  }
  const size_t length = std::min<size_t>(size, found.size() - 1);
  input.bytes(found.data(), length);
  if (room != 0 && length >= room) {
    errno = ERANGE;
    return nullptr;
  }
  errno = saved_errno;
  // libc makes the block with whichever malloc the program has.
  buffer = buffer != nullptr
               ? buffer
               : static_cast<char*>(reallocarray(nullptr, 1, std::max(room, length + 1)));
  return buffer != nullptr ? static_cast<char*>(memcpy(buffer, found.data(), length + 1)) : nullptr;
}

using Glob = int (*)(const char*, int, int (*)(const char*, int), glob_t*);

// The kinds of glob_t differ only in the types of these functions.
struct GlobFunctions {
  void (*read)();
  void (*lstat)();
  void (*stat)();
};

int match(Glob real, const GlobFunctions& functions, const char* pattern, int flags,
          int (*on_error)(const char*, int), glob_t* found) {
  if (pattern == nullptr || found == nullptr || (flags & GLOB_ALTDIRFUNC) != 0 ||
      !needs_own_listing(pattern)) {
    return real(pattern, flags, on_error, found);
  }
  found->gl_opendir = [](const char* path) -> void* { return open_folder(AT_FDCWD, path); };
  found->gl_closedir = [](void* folder) { close_folder(static_cast<DIR*>(folder)); };
  found->gl_readdir = reinterpret_cast<decltype(found->gl_readdir)>(functions.read);
  found->gl_lstat = reinterpret_cast<decltype(found->gl_lstat)>(functions.lstat);
  found->gl_stat = reinterpret_cast<decltype(found->gl_stat)>(functions.stat);
  const int result = real(pattern, flags | GLOB_ALTDIRFUNC, on_error, found);
  found->gl_flags &= ~GLOB_ALTDIRFUNC;
  return result;
}

}  // namespace

#define DRTS_GLOB(name, read, lstat, stat)                                                     \
  extern "C" void name##_read() asm(#read);                                                    \
  extern "C" void name##_lstat() asm(#lstat);                                                  \
  extern "C" void name##_stat() asm(#stat);                                                    \
  DRTS_INTERCEPTOR_AS(int, name, const char* pattern, int flags,                               \
                      int (*on_error)(const char*, int), glob_t* found) {                      \
    return match(DRTS_REAL_AS(Glob, #name), {name##_read, name##_lstat, name##_stat}, pattern, \
                 flags, on_error, found);                                                      \
  }
DRTS_GLOB(glob, readdir, lstat, stat)
DRTS_GLOB(glob64, readdir64, lstat64, stat64)
#if __TIMESIZE == 32
DRTS_GLOB(__glob64_time64, readdir64, __lstat64_time64, __stat64_time64)
#endif

DRTS_INTERCEPTOR char* realpath(const char* path, char* buffer) noexcept {
  return needs_own_resolution() && path != nullptr ? full_path(path, buffer, 0)
                                                   : DRTS_REAL(realpath)(path, buffer);
}

DRTS_INTERCEPTOR_AS(char*, canonicalize_file_name, const char* path) {
  return needs_own_resolution() && path != nullptr ? full_path(path, nullptr, 0)
                                                   : DRTS_REAL(canonicalize_file_name)(path);
}

DRTS_INTERCEPTOR char* getcwd(char* buffer, size_t room) noexcept {
  return needs_own_resolution() && (buffer == nullptr || room != 0)
             ? full_path(nullptr, buffer, room)
             : DRTS_REAL(getcwd)(buffer, room);
}

DRTS_INTERCEPTOR char* get_current_dir_name() noexcept {
  return needs_own_resolution() ? full_path(nullptr, nullptr, 0)
                                : DRTS_REAL(get_current_dir_name)();
}

// What two of those become under _FORTIFY_SOURCE.
DRTS_INTERCEPTOR char* __realpath_chk(const char* path, char* buffer, size_t room) {
  return needs_own_resolution() && path != nullptr && room >= PATH_MAX
             ? full_path(path, buffer, 0)
             : DRTS_REAL_AS(decltype(&__realpath_chk), "__realpath_chk")(path, buffer, room);
}

DRTS_INTERCEPTOR char* __getcwd_chk(char* buffer, size_t size, size_t room) {
  return needs_own_resolution() && size != 0 && size <= room
             ? full_path(nullptr, buffer, size)
             : DRTS_REAL_AS(decltype(&__getcwd_chk), "__getcwd_chk")(buffer, size, room);
}

}  // namespace drts::posix
