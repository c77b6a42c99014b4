#include "platform/own_descriptor.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "platform/real_function.h"

namespace drts::platform {
namespace {

constexpr rlim_t kReserved = 12;
constinit std::array<int, kReserved> kept{-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};

}  // namespace

int move_out_of_the_way(int fd) {
  constexpr rlim_t kUsualLimit = 1024;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const int high = DRTS_REAL(fcntl)(
      fd, F_DUPFD_CLOEXEC, static_cast<int>(std::min(limit.rlim_cur, kUsualLimit) - kReserved));
  if (high < 0) {
    return fd;
  }
  DRTS_REAL(close)(fd);
  return high;
}

int keep_descriptor(int fd) {
  fd = move_out_of_the_way(fd);
  if (auto* const place = std::ranges::find(kept, -1); place != kept.end()) {
    *place = fd;
  }
  return fd;
}

bool is_kept(int fd) {
  return fd >= 0 && std::ranges::count(kept, fd) != 0;
}

void close_kept(int& fd) {
  if (fd >= 0) {
    std::ranges::replace(kept, fd, -1);
    DRTS_REAL(close)(std::exchange(fd, -1));
  }
}

}  // namespace drts::platform
