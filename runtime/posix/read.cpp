// Notices a read whose result depends on when it happens, or on the kernel's random numbers.
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "host/call.h"
#include "host/repeatability.h"
#include "platform/real_function.h"

namespace drts::posix {
namespace {

void check_source(int fd) {
  struct stat file{};
  if (fstat(fd, &file) != 0 || S_ISREG(file.st_mode) || S_ISBLK(file.st_mode)) {
    return;
  }
  // Of the memory devices, such as /dev/zero, only these two vary.
  if (S_ISCHR(file.st_mode) && major(file.st_rdev) == 1) {
    if (file.st_rdev == makedev(1, 8) || file.st_rdev == makedev(1, 9)) {
      host::mark_unrepeatable(
          "read from /dev/random or /dev/urandom gives other values in every run",
          __drts_call_site);
    }
  } else if (host::threads.entered() > 1) {
    host::mark_unrepeatable(
        "read from a pipe, socket or device waits outside the schedule, and no other task runs "
        "meanwhile",
        __drts_call_site);
  }
}

}  // namespace

DRTS_INTERCEPTOR ssize_t read(int fd, void* buffer, size_t size) {
  if (host::running != nullptr) {
    check_source(fd);
  }
  return DRTS_REAL(read)(fd, buffer, size);
}

// What `read` becomes under _FORTIFY_SOURCE.
DRTS_INTERCEPTOR ssize_t __read_chk(int fd, void* buffer, size_t size, size_t room) {
  return size <= room ? read(fd, buffer, size)
                      : DRTS_REAL_AS(decltype(&__read_chk), "__read_chk")(fd, buffer, size, room);
}

}  // namespace drts::posix
