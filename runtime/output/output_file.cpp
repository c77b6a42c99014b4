#include "output/output_file.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdlib>

#include "platform/own_descriptor.h"
#include "platform/real_function.h"

namespace drts::output {

bool may_grow_to(uint64_t size) {
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur) {
    errno = EFBIG;
    return false;
  }
  return true;
}

bool OutputFile::open(const char* path, int access, mode_t mode) {
  created_ = ::access(path, F_OK) != 0;
  const int fd = DRTS_REAL(open)(path, access | O_LARGEFILE | O_CREAT | O_CLOEXEC, mode);
  if (fd < 0) {
    return false;
  }
  path_ = path;
  fd_ = platform::keep_descriptor(fd);
  fstat(fd_, &identity_);
  return true;
}

bool OutputFile::make_private() const {
  return DRTS_REAL(fchmod)(fd_, S_IRUSR | S_IWUSR) == 0;
}

// A child does not inherit this kind of lock. A file system that has none refuses nobody.
bool OutputFile::take_alone() const {
  struct flock whole{};
  whole.l_type = F_WRLCK;
  return DRTS_REAL(fcntl)(fd_, F_SETLK, &whole) == 0 || errno != EAGAIN;
}

void OutputFile::abandon() {
  // The path may be a link that was there before.
  if (std::array<char, PATH_MAX> target{};
      is_open() && created_ && realpath(path_, target.data()) != nullptr) {
    unlink(target.data());
  }
  close();
}

void OutputFile::close() {
  if (is_open()) {
    platform::close_kept(fd_);
  }
  fd_ = -1;
  path_ = nullptr;
}

bool OutputFile::is_open() const {
  struct stat now{};
  return fd_ >= 0 && fstat(fd_, &now) == 0 && matches(now);
}

bool OutputFile::is_same_file(const char* path) const {
  struct stat other{};
  return is_regular() && stat(path, &other) == 0 && matches(other);
}

}  // namespace drts::output
