// Who is writing a trace or a recording. A run's scribe may outlive it by a moment, and the file is
// whole only after that. A file system that has no locks makes nobody wait.
#pragma once

#include <fcntl.h>

#include <cerrno>

namespace drts::trace {

class FileLocks {
 public:
  // The runtime must go round its own fcntl.
  using Control = int (*)(int, int, ...);

  FileLocks(int fd, Control control) : fd_(fd), control_(control) {}

  // False if another run has the file. The scribe inherits its lock, and no child the run's.
  bool take_for_run() const {
    if (set(F_SETLK, F_WRLCK, kRunByte) != 0 && errno == EAGAIN) {
      return false;
    }
    set(F_OFD_SETLKW, F_WRLCK, kScribeByte);
    return true;
  }

  void release_for_scribe() const { set(F_OFD_SETLK, F_UNLCK, kScribeByte); }

  // Does not wait for a run that is going on.
  void await_scribe() const {
    struct flock run = lock_of(F_RDLCK, kRunByte);
    if (control_(fd_, F_GETLK, &run) == 0 && run.l_type == F_UNLCK) {
      set(F_OFD_SETLKW, F_RDLCK, kScribeByte);
      set(F_OFD_SETLK, F_UNLCK, kScribeByte);
    }
  }

 private:
  static constexpr off_t kRunByte = 0;
  // qemu-arm 7.2 misreads the range of some locks, and shifts it by 32 bits. Even so, these two
  // stay apart.
  static constexpr off_t kScribeByte = (off_t{1} << 40) + 2;

  static struct flock lock_of(short type, off_t byte) {
    struct flock lock{};
    lock.l_type = type;
    lock.l_start = byte;
    lock.l_len = 1;
    return lock;
  }

  int set(int command, short type, off_t byte) const {
    struct flock lock = lock_of(type, byte);
    return control_(fd_, command, &lock);
  }

  int fd_;
  Control control_;
};

}  // namespace drts::trace
