#include "firmware/standard_input.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace drts::tool::firmware {
namespace {

bool would_wait() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) == 0;
}

}  // namespace

bool has_input_now() {
  if (isatty(STDIN_FILENO) != 0 || would_wait()) {
    return false;
  }
  int waiting = 0;
  char byte = 0;
  // A device, such as /dev/null, cannot say how much it has.
  return ioctl(STDIN_FILENO, FIONREAD, &waiting) == 0 ? waiting != 0
                                                      : read(STDIN_FILENO, &byte, 1) == 1;
}

bool may_have_input() {
  return isatty(STDIN_FILENO) == 0 && (would_wait() || has_input_now());
}

}  // namespace drts::tool::firmware
