#include "platform/doorbell.h"

#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "platform/own_descriptor.h"
#include "platform/real_function.h"
#include "platform/system_call.h"

namespace drts::platform {
namespace {

constinit std::atomic<int> bell = -1;

}  // namespace

int doorbell() {
  if (bell < 0) {
    bell = keep_descriptor(DRTS_REAL(eventfd)(0, EFD_CLOEXEC | EFD_NONBLOCK));
  }
  return bell;
}

// Raw system calls are no cancellation points, and a sanitizer takes them for no synchronization.

void silence_doorbell() {
  eventfd_t rings = 0;
  system_call(SYS_read, bell.load(), &rings, sizeof rings);
}

void ring_doorbell() {
  constexpr eventfd_t kOnce = 1;
  if (bell >= 0) {
    system_call(SYS_write, bell.load(), &kOnce, sizeof kOnce);
  }
}

void forget_doorbell_in_child() {
  int fd = bell.exchange(-1);
  close_kept(fd);
}

}  // namespace drts::platform
