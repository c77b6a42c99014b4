#include "firmware/console.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

namespace drts::tool::firmware {

Console::Console(SocketPair pipe) : pipe_(std::move(pipe)) {
  fcntl(descriptor(), F_SETFL, O_NONBLOCK);
}

bool Console::is_shared_with(int descriptor) {
  struct stat file{};
  struct stat messages{};
  return fstat(descriptor, &file) == 0 && fstat(STDERR_FILENO, &messages) == 0 &&
         file.st_dev == messages.st_dev && file.st_ino == messages.st_ino;
}

void Console::pass_on() {
  // One read of this size empties a pipe.
  static std::array<char, 1 << 16> bytes;
  if (const ssize_t count = read(descriptor(), bytes.data(), bytes.size()); count > 0) {
    const std::string_view text(bytes.data(), static_cast<size_t>(count));
    write_unless_closed(STDERR_FILENO, text);
    is_in_line_ = !text.ends_with('\n');
  }
}

void Console::end_line() {
  pass_on();
  if (std::exchange(is_in_line_, false)) {
    write_unless_closed(STDERR_FILENO, "\n");
  }
}

void write_unless_closed(int descriptor, std::string_view bytes) {
  const auto previous = std::signal(SIGPIPE, SIG_IGN);
  while (!bytes.empty()) {
    if (const ssize_t count = write(descriptor, bytes.data(), bytes.size()); count >= 0) {
      bytes.remove_prefix(static_cast<size_t>(count));
    } else if (errno == EAGAIN) {
      // QEMU makes its standard input non-blocking, and so all of a terminal.
      pollfd file{descriptor, POLLOUT, 0};
      poll(&file, 1, -1);
    } else if (errno != EINTR) {
      break;
    }
  }
  std::signal(SIGPIPE, previous);
}

}  // namespace drts::tool::firmware
