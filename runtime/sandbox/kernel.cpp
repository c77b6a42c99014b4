#include "sandbox/kernel.h"

#include <sys/sysmacros.h>

#include <csignal>
#include <utility>

#include "platform/real_function.h"
#include "platform/real_time.h"

namespace drts::sandbox {

// libc's statx also works on a kernel that lacks it.
Status status_at(int folder, const char* path, int flags) {
  const int saved_errno = errno;
  struct statx file{};
  const bool exists = DRTS_REAL(statx)(folder, path, flags, STATX_BASIC_STATS, &file) == 0;
  const int error = std::exchange(errno, saved_errno);
  if (!exists) {
    return {.error = -error};
  }
  return {.mode = file.stx_mode,
          .owner = file.stx_uid,
          .group = file.stx_gid,
          .device = makedev(file.stx_dev_major, file.stx_dev_minor),
          .inode = file.stx_ino,
          .special_device = makedev(file.stx_rdev_major, file.stx_rdev_minor),
          .links = file.stx_nlink,
          .size = file.stx_size,
          .modified_ns = platform::to_nanoseconds({static_cast<time_t>(file.stx_mtime.tv_sec),
                                                   static_cast<long>(file.stx_mtime.tv_nsec)}),
          .times = {
              static_cast<long>(file.stx_atime.tv_sec), static_cast<long>(file.stx_atime.tv_nsec),
              static_cast<long>(file.stx_mtime.tv_sec), static_cast<long>(file.stx_mtime.tv_nsec)}};
}

Status status_of(const char* path) {
  return status_at(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW);
}

Status status_of(int fd) {
  return status_at(fd, "", AT_EMPTY_PATH);
}

int open_file(const char* path, int flags, mode_t mode) {
  return static_cast<int>(
      system_call(SYS_openat, AT_FDCWD, path, flags | O_CLOEXEC | O_LARGEFILE, mode));
}

long control(int fd, int command, long argument) {
  return system_call(SYS_fcntl, fd, command, argument);
}

int read_link(const char* path, Path& target) {
  std::array<char, Path::kCapacity> buffer{};
  const long size = system_call(SYS_readlinkat, AT_FDCWD, path, buffer.data(), buffer.size());
  if (size < 0) {
    return static_cast<int>(size);
  }
  target.clear();
  target.append({buffer.data(), static_cast<size_t>(size)});
  return target.size() < Path::kCapacity ? 0 : -ENAMETOOLONG;
}

// Linux refuses a lease in just that case. The signal for an open in between must do no harm.
std::optional<bool> is_open_elsewhere(int fd) {
  const long signal = control(fd, F_GETSIG);
  control(fd, F_SETSIG, SIGURG);
  const long result =
      control(fd, F_SETLEASE, (control(fd, F_GETFL) & O_ACCMODE) == O_RDONLY ? F_RDLCK : F_WRLCK);
  if (result == 0) {
    control(fd, F_SETLEASE, F_UNLCK);
  }
  control(fd, F_SETSIG, signal);
  return result == 0 || result == -EAGAIN ? std::optional(result != 0) : std::nullopt;
}

Text<31> link_of(int fd) {
  return Text<31>().format("/proc/self/fd/%d", fd);
}

void replace_descriptor(int fd, int other) {
  if (other >= 0) {
    system_call(SYS_dup3, other, fd, control(fd, F_GETFD) == FD_CLOEXEC ? O_CLOEXEC : 0);
    system_call(SYS_close, other);
  }
}

bool reopen(int fd, const char* path) {
  const int other = open_file(path, static_cast<int>(control(fd, F_GETFL)));
  const int saved_errno = errno;
  DRTS_REAL(lseek64)(other, DRTS_REAL(lseek64)(fd, 0, SEEK_CUR), SEEK_SET);
  errno = saved_errno;
  replace_descriptor(fd, other);
  return other >= 0;
}

}  // namespace drts::sandbox
