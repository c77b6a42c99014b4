#include "posix/fd/synthetic.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include "platform/real_function.h"

namespace drts::posix {

int Synthetic::open(Descriptor::Kind kind, int flags) {
  const bool is_valid = (flags & ~(EFD_CLOEXEC | EFD_NONBLOCK)) == 0;
  const int fd = is_valid ? DRTS_REAL(eventfd)(0, flags) : -1;
  if (fd < 0) {
    destroy(*this);
    return is_valid ? -errno : -EINVAL;
  }
  set_descriptor(fd, new_inside_descriptor(kind, this));
  return fd;
}

void set_eventfd_readable(int fd, bool& is_readable, bool wanted) {
  eventfd_t count = 1;
  if (std::exchange(is_readable, wanted) == wanted) {
    return;
  }
  if (wanted) {
    DRTS_REAL(write)(fd, &count, sizeof count);
  } else if (pollfd descriptor{fd, POLLIN, 0}; DRTS_REAL(poll)(&descriptor, 1, 0) != 0) {
    DRTS_REAL(read)(fd, &count, sizeof count);  // A child or a duplicate may have emptied it.
  }
}

}  // namespace drts::posix
