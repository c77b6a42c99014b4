// Reading folders and finding full paths. libc does that with calls of its own, which would not see
// what a replay has changed.
#include <dirent.h>
#include <glob.h>

#include <climits>
#include <cstdlib>
#include <cstring>

#include "host/export.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/files/redirect.h"
#include "sandbox/files.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

__attribute__((noinline)) DIR* open_listing(const char* path) {
  const sandbox::Route route(AT_FDCWD, path, sandbox::Use::kList, true);
  return with_errno(route.error()) == 0 ? DRTS_REAL(opendir)(route.path()) : nullptr;
}

// With no `buffer`, the result is the program's to free, as it is when libc gives it.
__attribute__((noinline)) char* full_path(const char* path, char* buffer, size_t room) {
  sandbox::Path found;
  const int error = sandbox::resolve(path, found);
  if (with_errno(error == 0 && room != 0 && found.size() >= room ? -ERANGE : error) != 0) {
    return nullptr;
  }
  if (buffer == nullptr) {
    // libc makes the block, of at least the size that is asked for, with whichever malloc the
    // program has.
    buffer = room != 0 ? DRTS_REAL(getcwd)(nullptr, std::max<size_t>(room, PATH_MAX))
                       : DRTS_REAL(strdup)(found.c_str());
  }
  return buffer != nullptr ? static_cast<char*>(memcpy(buffer, found.c_str(), found.size() + 1))
                           : nullptr;
}

using Glob = int (*)(const char*, int, int (*)(const char*, int), glob_t*);

// The kinds of glob_t differ only in the types of these functions.
struct Lookers {
  void* read;
  void* lstat;
  void* stat;
};

int match(Glob real, const Lookers& lookers, const char* pattern, int flags,
          int (*on_error)(const char*, int), glob_t* found) {
  if (!sandbox::is_on || found == nullptr || (flags & GLOB_ALTDIRFUNC) != 0) {
    return real(pattern, flags, on_error, found);
  }
  found->gl_opendir = [](const char* path) -> void* { return open_listing(path); };
  found->gl_closedir = [](void* folder) { closedir(static_cast<DIR*>(folder)); };
  found->gl_readdir = reinterpret_cast<decltype(found->gl_readdir)>(lookers.read);
  found->gl_lstat = reinterpret_cast<decltype(found->gl_lstat)>(lookers.lstat);
  found->gl_stat = reinterpret_cast<decltype(found->gl_stat)>(lookers.stat);
  const int result = real(pattern, flags | GLOB_ALTDIRFUNC, on_error, found);
  found->gl_flags &= ~GLOB_ALTDIRFUNC;
  return result;
}

// Calls libc's `real` on what the program sees at the path.
int status_with(void* real, bool follows, const char* path, void* status) {
  const sandbox::Route route(AT_FDCWD, path, sandbox::Use::kRead, follows);
  return route.error() != 0
             ? with_errno(route.error())
             : reinterpret_cast<int (*)(const char*, void*)>(real)(route.path(), status);
}

}  // namespace

DRTS_INTERCEPTOR DIR* opendir(const char* path) {
  port::go_home();
  return sandbox::is_on ? open_listing(path) : DRTS_REAL(opendir)(path);
}

DRTS_INTERCEPTOR DIR* fdopendir(int fd) {
  if (sandbox::is_on) {
    sandbox::update_listing(fd);
  }
  return DRTS_REAL(fdopendir)(fd);
}

DRTS_INTERCEPTOR void rewinddir(DIR* folder) noexcept {
  if (sandbox::is_on) {
    sandbox::update_listing(dirfd(folder));
  }
  DRTS_REAL(rewinddir)(folder);
}

#define DRTS_STATUS(symbol, follows)                                         \
  reinterpret_cast<void*>(+[](const char* path, void* status) {              \
    return status_with(DRTS_REAL_AS(void*, #symbol), follows, path, status); \
  })
#define DRTS_GLOB(name, read, lstat, stat)                                                         \
  DRTS_INTERCEPTOR_AS(int, name, const char* pattern, int flags,                                   \
                      int (*on_error)(const char*, int), glob_t* found) {                          \
    return match(DRTS_REAL_AS(Glob, #name),                                                        \
                 {DRTS_REAL_AS(void*, #read), DRTS_STATUS(lstat, false), DRTS_STATUS(stat, true)}, \
                 pattern, flags, on_error, found);                                                 \
  }
DRTS_GLOB(glob, readdir, lstat, stat)
DRTS_GLOB(glob64, readdir64, lstat64, stat64)
#if __TIMESIZE == 32
DRTS_GLOB(__glob64_time64, readdir64, __lstat64_time64, __stat64_time64)
#endif

DRTS_INTERCEPTOR char* realpath(const char* path, char* buffer) noexcept {
  port::go_home();
  return sandbox::has_changes() && path != nullptr ? full_path(path, buffer, 0)
                                                   : DRTS_REAL(realpath)(path, buffer);
}

DRTS_INTERCEPTOR_AS(char*, canonicalize_file_name, const char* path) {
  port::go_home();
  return sandbox::has_changes() && path != nullptr ? full_path(path, nullptr, 0)
                                                   : DRTS_REAL(canonicalize_file_name)(path);
}

DRTS_INTERCEPTOR char* getcwd(char* buffer, size_t room) noexcept {
  return sandbox::has_changes() && (buffer == nullptr || room != 0)
             ? full_path(".", buffer, room)
             : DRTS_REAL(getcwd)(buffer, room);
}

DRTS_INTERCEPTOR char* get_current_dir_name() noexcept {
  return sandbox::has_changes() ? full_path(".", nullptr, 0) : DRTS_REAL(get_current_dir_name)();
}

// What two of those become under _FORTIFY_SOURCE.
DRTS_INTERCEPTOR char* __realpath_chk(const char* path, char* buffer, size_t room) {
  port::go_home();
  return sandbox::has_changes() && room >= PATH_MAX
             ? full_path(path, buffer, 0)
             : DRTS_REAL_AS(decltype(&__realpath_chk), "__realpath_chk")(path, buffer, room);
}

DRTS_INTERCEPTOR char* __getcwd_chk(char* buffer, size_t size, size_t room) {
  return sandbox::has_changes() && size != 0 && size <= room
             ? full_path(".", buffer, size)
             : DRTS_REAL_AS(decltype(&__getcwd_chk), "__getcwd_chk")(buffer, size, room);
}

}  // namespace drts::posix
