#include "record/output_file.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>

namespace drts::record {

int move_out_of_the_way(int fd) {
  constexpr rlim_t kUsualLimit = 1024;
  constexpr rlim_t kReserved = 8;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const int high = fcntl(fd, F_DUPFD_CLOEXEC,
                         static_cast<int>(std::min(limit.rlim_cur, kUsualLimit) - kReserved));
  if (high < 0) {
    return fd;
  }
  ::close(fd);
  return high;
}

bool OutputFile::open(const char* path, int access) {
  created_ = ::access(path, F_OK) != 0;
  const int fd = ::open(path, access | O_CREAT | O_CLOEXEC, 0666);
  if (fd < 0) {
    return false;
  }
  path_ = path;
  fd_ = move_out_of_the_way(fd);
  fstat(fd_, &identity_);
  return true;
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
    ::close(fd_);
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

}  // namespace drts::record
