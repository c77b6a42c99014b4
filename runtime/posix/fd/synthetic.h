// timerfd and signalfd. drts keeps their state, and the kernel has an eventfd in their place. That
// is made readable before each call on it, so poll and epoll need not tell it from any other.
#pragma once

#include <sys/uio.h>

#include "posix/fd/descriptors.h"

namespace drts::posix {

// Each gives a count, or -errno.
long read_timer(const Call& call, int fd, const iovec& buffer);
long read_signals(const Call& call, int fd, const iovec& buffer);

// Those of the events of poll or epoll that the descriptor can have. An eventfd is writable, and
// what it stands for is not.
inline uint32_t possible_events(int fd, uint32_t events) {
  const Descriptor::Kind kind = known_descriptor(fd).kind;
  const bool is_synthetic = kind == Descriptor::Kind::kTimer || kind == Descriptor::Kind::kSignals;
  return is_synthetic ? events & ~(POLLOUT | POLLWRNORM | POLLWRBAND) : events;
}

// Fills or empties the eventfd `fd`, unless `is_readable` says that it is as `wanted` already.
void set_eventfd_readable(int fd, bool& is_readable, bool wanted);

struct Synthetic : Object {
  bool is_readable = false;

  // Gives the descriptor, or -errno after destroying the object. The flags are eventfd's.
  int open(Descriptor::Kind kind, int flags);
  void set_readable(int fd, bool wanted) { set_eventfd_readable(fd, is_readable, wanted); }
};

}  // namespace drts::posix
