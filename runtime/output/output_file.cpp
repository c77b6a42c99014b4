#include "output/output_file.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdlib>

#include "drts/format/file_locks.h"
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
  const bool is_open =
      adopt(DRTS_REAL(open)(path, access | O_LARGEFILE | O_CREAT | O_CLOEXEC, mode));
  path_ = is_open ? path : nullptr;
  return is_open;
}

bool OutputFile::adopt(int fd) {
  if (fd < 0) {
    return false;
  }
  fd_ = platform::keep_descriptor(fd);
  fstat(*fd_, &identity_);
  return true;
}

bool OutputFile::make_private() const {
  return DRTS_REAL(fchmod)(fd(), S_IRUSR | S_IWUSR) == 0;
}

bool OutputFile::take_alone() const {
  return trace::FileLocks(fd(), DRTS_REAL(fcntl)).take_for_run();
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
  if (int kept = fd(); is_open()) {
    platform::close_kept(kept);
  }
  fd_.reset();
  path_ = nullptr;
}

bool OutputFile::is_open() const {
  struct stat now{};
  return fd_ && fstat(*fd_, &now) == 0 && matches(now);
}

bool OutputFile::is_same_file(const char* path) const {
  struct stat other{};
  return is_regular() && stat(path, &other) == 0 && matches(other);
}

}  // namespace drts::output
