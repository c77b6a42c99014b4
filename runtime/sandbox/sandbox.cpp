#include "sandbox/sandbox.h"

#include <sys/socket.h>

#include "sandbox/backstop.h"
#include "sandbox/files.h"
#include "sandbox/folder.h"
#include "sandbox/ipc.h"

namespace drts::sandbox {
namespace {

bool is_output(const Status& file) {
  return file.is_same(status_of(STDOUT_FILENO)) || file.is_same(status_of(STDERR_FILENO));
}

int open_empty_pipe() {
  std::array<int, 2> ends{-1, -1};
  system_call(SYS_pipe2, ends.data(), 0);
  system_call(SYS_close, ends[1]);
  return ends[0];
}

// Whoever started the replay may have left it descriptors of live things.
void cut_off(int fd) {
  const Status file = status_of(fd);
  const long access = control(fd, F_GETFL) & O_ACCMODE;
  const bool is_inherited = control(fd, F_GETFD) == 0;
  if (!is_inherited || is_output(file) || S_ISDIR(file.mode)) {
    return;
  }
  if (S_ISREG(file.mode) || S_ISBLK(file.mode)) {
    if (access == O_RDONLY) {
      return;
    }
    const Route route = Route::to_open(AT_FDCWD, link_of(fd).c_str(), O_WRONLY);
    if (route.error() == 0 && reopen(fd, route.path())) {
      return;
    }
  } else if (fd == STDIN_FILENO && !S_ISSOCK(file.mode)) {
    return;
  }
  // One of the same kind, so that a first use which the recording lacks is noticed.
  replace_descriptor(fd, S_ISSOCK(file.mode)                         ? open_dead_socket(0)
                         : S_ISFIFO(file.mode) && access == O_RDONLY ? open_empty_pipe()
                                                                     : open_file(kNowhere, O_RDWR));
}

}  // namespace

void start(const char* temporary, bool is_quiet) {
  choose_folder(temporary, is_quiet);
  is_on = true;
}

void seal(bool makes_queues) {
  is_sealed = true;
  for_each_descriptor(cut_off);
  raise_backstop(makes_queues);
}

void finish() {
  if (is_on) {
    remove_keyed_objects();
  }
}

int open_dead_socket(int flags) {
  const int type = SOCK_DGRAM | (flags & (SOCK_CLOEXEC | SOCK_NONBLOCK));
  return static_cast<int>(system_call(SYS_socket, AF_UNIX, type, 0));
}

// The only real sockets of a replay are pairs, and those are connected.
bool is_dead_socket(int fd) {
  if (!is_sealed) {
    return false;
  }
  sockaddr peer{};
  socklen_t size = sizeof peer;
  const long result = system_call(SYS_getpeername, fd, &peer, &size);
  return result == -ENOTCONN || (result == -ENOTSOCK && status_of(fd).is_same(status_of(kNowhere)));
}

}  // namespace drts::sandbox
