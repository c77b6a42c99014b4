#include "io/wait_set.h"

#include <cerrno>

#include "platform/real_function.h"

namespace drts::host {

bool is_ready(const WaitSet& wait_set) {
  if (wait_set.children) {
    siginfo_t info{};
    return DRTS_REAL(waitid)(wait_set.children->type, wait_set.children->id, &info,
                             wait_set.children->options | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
  }
  int ready = 0;
  do {
    ready = DRTS_REAL(poll)(wait_set.descriptors.data(), wait_set.descriptors.size(), 0);
  } while (ready < 0 && errno == EINTR);
  return ready != 0;
}

}  // namespace drts::host
