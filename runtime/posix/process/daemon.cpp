// daemon. glibc's own would end the parent unseen, and leave no summary and half a trace.
#include <fcntl.h>
#include <unistd.h>

#include "host/export.h"
#include "host/repeatability.h"
#include "host/state.h"

namespace drts::posix {
namespace {

bool silence_standard_descriptors() {
  const int null = open("/dev/null", O_RDWR);
  if (null < 0) {
    return false;
  }
  for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; ++fd) {
    dup2(null, fd);
  }
  if (null > STDERR_FILENO) {
    close(null);
  }
  return true;
}

}  // namespace

DRTS_INTERCEPTOR int daemon(int keeps_folder, int keeps_descriptors) noexcept {
  host::mark_unrepeatable("daemon goes on in a child, which no summary, trace or recording covers",
                          __drts_call_site, "keep the program in the foreground");
  const pid_t child = fork();
  if (child > 0) {
    _exit(0);
  }
  if (child < 0 || setsid() < 0) {
    return -1;
  }
  if (keeps_folder == 0) {
    chdir("/");
  }
  return keeps_descriptors != 0 || silence_standard_descriptors() ? 0 : -1;
}

}  // namespace drts::posix
