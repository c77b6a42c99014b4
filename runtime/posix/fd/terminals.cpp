// Making and naming terminals, job control, and the control of a line. A replay needs no terminal.
// These cost no ticks, unlike the calls of device_control.cpp.
#include <fcntl.h>
#include <pty.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>
#include <utmp.h>

#include <cstdlib>
#include <cstring>

#include "platform/real_function.h"
#include "posix/fd/descriptors.h"
#include "posix/outside_call.h"
#include "posix/process/isolation.h"

namespace drts::posix {
namespace {

using Name = std::array<char, 128>;

bool is_kept(int fd) {
  return keeps_outside_calls() && host::has_recording() && descriptor_of(fd).is_outside();
}

template <typename Control>
int control_line(const char* name, int fd, Control control) {
  return outside_call(name, is_kept(fd), kChanges, control);
}

// ask() fills the buffer, and gives an error number. So does this.
template <typename Ask>
int ask_name(const char* call, bool is_kept, char* buffer, size_t size, Ask ask) {
  const long length = outside_call(call, is_kept, kAsks, [&] {
    errno = ask();
    return errno == 0 ? static_cast<long>(strlen(buffer)) : -1;
  });
  if (length < 0) {
    return errno;
  }
  const size_t kept = std::min(static_cast<size_t>(length) + 1, size);
  host::Input(call, is_kept).bytes(buffer, kept);
  return 0;
}

int name_terminal(int fd, char* buffer, size_t size) {
  return ask_name("ttyname", is_kept(fd), buffer, size,
                  [&] { return DRTS_REAL(ttyname_r)(fd, buffer, size); });
}

int name_other_end(int fd, char* buffer, size_t size) {
  return ask_name("ptsname", is_kept(fd), buffer, size,
                  [&] { return DRTS_REAL(ptsname_r)(fd, buffer, size); });
}

int open_pair(int* master, int* slave, char* name, const termios* settings, const winsize* size) {
  const bool keeps = keeps_outside_calls();
  const auto open = [&] { return DRTS_REAL(openpty)(master, slave, name, settings, size); };
  if (outside_call("openpty", keeps, kAsks, open) != 0) {
    return -1;
  }
  *master = outside_descriptor("openpty", keeps, [&] { return *master; });
  *slave = outside_descriptor("openpty", keeps, [&] { return *slave; });
  if (name != nullptr) {
    ask_name("openpty", keeps, name, sizeof(Name), [] { return 0; });
  }
  return 0;
}

pid_t fork_with_terminal(int* master, char* name, const termios* settings, const winsize* size) {
  int ours = -1;
  int theirs = -1;
  if (open_pair(&ours, &theirs, name, settings, size) != 0) {
    return -1;
  }
  // In a replay too, for the program's fork handlers count ticks. There the child ends at once.
  const pid_t forked = DRTS_REAL(fork)();
  if (forked == 0) {
    DRTS_REAL(close)(ours);
    if (login_tty(theirs) != 0) {
      DRTS_REAL(_exit)(1);
    }
    return 0;
  }
  if (forked > 0 && host::is_replaying()) {
    DRTS_REAL(waitpid)(forked, nullptr, 0);
  }
  const pid_t child = outside_call("forkpty", true, kAsks, [&] { return forked; });
  DRTS_REAL(close)(theirs);
  if (child < 0) {
    DRTS_REAL(close)(ours);
    return -1;
  }
  *master = ours;
  return child;
}

}  // namespace

DRTS_INTERCEPTOR int tcflow(int fd, int action) noexcept {
  return control_line(__func__, fd, [&] { return DRTS_REAL(tcflow)(fd, action); });
}

DRTS_INTERCEPTOR int tcsendbreak(int fd, int duration) noexcept {
  return control_line(__func__, fd, [&] { return DRTS_REAL(tcsendbreak)(fd, duration); });
}

// These three deal in ids, so they are inputs even on standard output.

DRTS_INTERCEPTOR pid_t tcgetpgrp(int fd) noexcept {
  return outside_call(__func__, keeps_outside_calls(), kAsks,
                      [&] { return DRTS_REAL(tcgetpgrp)(fd); });
}

DRTS_INTERCEPTOR pid_t tcgetsid(int fd) noexcept {
  return outside_call(__func__, keeps_outside_calls(), kAsks,
                      [&] { return DRTS_REAL(tcgetsid)(fd); });
}

DRTS_INTERCEPTOR int tcsetpgrp(int fd, pid_t group) noexcept {
  return outside_call(__func__, keeps_outside_calls(), kChanges,
                      [&] { return DRTS_REAL(tcsetpgrp)(fd, group); });
}

DRTS_INTERCEPTOR int ttyname_r(int fd, char* buffer, size_t size) noexcept {
  return name_terminal(fd, buffer, size);
}

DRTS_INTERCEPTOR int ptsname_r(int fd, char* buffer, size_t size) noexcept {
  return name_other_end(fd, buffer, size);
}

// libc's ends the program if the buffer is too small.
#define DRTS_CHECKED(symbol, ask)                                                                \
  DRTS_INTERCEPTOR_AS(int, symbol, int fd, char* buffer, size_t size, size_t room) {             \
    return size <= room                                                                          \
               ? ask(fd, buffer, size)                                                           \
               : DRTS_REAL_AS(decltype(&interceptor_##symbol), #symbol)(fd, buffer, size, room); \
  }
DRTS_CHECKED(__ttyname_r_chk, name_terminal)
DRTS_CHECKED(__ptsname_r_chk, name_other_end)

DRTS_INTERCEPTOR char* ttyname(int fd) noexcept {
  static constinit Name name{};
  if (!is_kept(fd)) {
    return DRTS_REAL(ttyname)(fd);
  }
  return name_terminal(fd, name.data(), name.size()) == 0 ? name.data() : nullptr;
}

DRTS_INTERCEPTOR char* ptsname(int fd) noexcept {
  static constinit Name name{};
  return name_other_end(fd, name.data(), name.size()) == 0 ? name.data() : nullptr;
}

DRTS_INTERCEPTOR int posix_openpt(int flags) {
  return outside_descriptor(__func__, keeps_outside_calls(),
                            [&] { return DRTS_REAL(posix_openpt)(flags); });
}

DRTS_INTERCEPTOR int getpt() {
  return outside_descriptor(__func__, keeps_outside_calls(), DRTS_REAL(getpt));
}

DRTS_INTERCEPTOR int grantpt(int fd) noexcept {
  return outside_call(__func__, is_kept(fd), kAsks, [&] { return DRTS_REAL(grantpt)(fd); });
}

DRTS_INTERCEPTOR int unlockpt(int fd) noexcept {
  return outside_call(__func__, is_kept(fd), kAsks, [&] { return DRTS_REAL(unlockpt)(fd); });
}

DRTS_INTERCEPTOR int openpty(int* master, int* slave, char* name, const termios* settings,
                             const winsize* size) noexcept {
  return open_pair(master, slave, name, settings, size);
}

DRTS_INTERCEPTOR int forkpty(int* master, char* name, const termios* settings,
                             const winsize* size) noexcept {
  leave_isolation();
  return keeps_outside_calls() ? fork_with_terminal(master, name, settings, size)
                               : DRTS_REAL(forkpty)(master, name, settings, size);
}

}  // namespace drts::posix
