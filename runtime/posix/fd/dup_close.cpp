// Making nameless descriptors, and copying and closing any.
#include "posix/fd/dup_close.h"

#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <climits>

#include "host/repeatability.h"
#include "platform/own_descriptor.h"
#include "platform/real_function.h"
#include "posix/fd/local_sockets.h"
#include "sandbox/files.h"
#include "sandbox/ipc.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

bool is_runtimes(int fd) {
  return platform::is_kept(fd) || sandbox::keeps_descriptor(fd);
}

// What a background task makes is outside to the others.
int note_new(Call& call, int result, Kind kind, std::span<const int> fds) {
  if (result < 0) {
    return call.fail(errno);
  }
  if (call.is_scheduled()) {
    const Descriptor descriptor = new_inside_descriptor(kind);
    for (const int fd : fds) {
      set_descriptor(fd, descriptor);
    }
  }
  return result;
}

template <typename Copy>
int duplicate(const char* name, int fd, Copy copy) {
  Call call(name);
  const Descriptor original = call.is_scheduled() ? descriptor_of(fd) : known_descriptor(fd);
  const int result = copy();
  if (result < 0) {
    return call.fail(errno);
  }
  if (call.is_task() && result != fd) {
    const Channel channel = known_descriptor(result).channel;
    set_descriptor(result, original);
    announce(call, channel);
  }
  return result;
}

int control(int (*real)(int, int, ...), int fd, int command, va_list arguments) {
  void* const argument = va_arg(arguments, void*);
  if (command == F_DUPFD || command == F_DUPFD_CLOEXEC) {
    return duplicate("fcntl", fd, [&] { return real(fd, command, argument); });
  }
  constexpr int kSetLockAndWait32 = 7;
  if (command == kSetLockAndWait32 || command == F_SETLKW64 || command == F_OFD_SETLKW) {
    host::note_outside_input("fcntl may wait for a file's lock, and no other task runs meanwhile");
  }
  // A lock on a live file would hold up the processes that use it.
  constexpr int kSetLock32 = 6;
  constexpr std::array kLocking{kSetLock32,  kSetLockAndWait32, F_SETLK64, F_SETLKW64,
                                F_OFD_SETLK, F_OFD_SETLKW,      F_SETLEASE};
  if (sandbox::is_on && std::ranges::count(kLocking, command) != 0 && !sandbox::make_private(fd)) {
    return 0;
  }
  return real(fd, command, argument);
}

}  // namespace

DRTS_INTERCEPTOR int pipe2(int fds[2], int flags) noexcept {
  Call call(__func__);
  return note_new(call, DRTS_REAL(pipe2)(fds, flags), Kind::kPipe, {fds, 2});
}

DRTS_INTERCEPTOR int pipe(int fds[2]) noexcept {
  return pipe2(fds, 0);
}

DRTS_INTERCEPTOR int socketpair(int domain, int type, int protocol, int fds[2]) noexcept {
  Call call(__func__);
  const int result =
      note_new(call, DRTS_REAL(socketpair)(domain, type, protocol, fds), Kind::kSocket, {fds, 2});
  if (result == 0 && call.is_scheduled()) {
    edit_descriptor(fds[0]).is_datagram = edit_descriptor(fds[1]).is_datagram =
        keeps_boundaries(type);
  }
  return result;
}

DRTS_INTERCEPTOR int eventfd(unsigned count, int flags) noexcept {
  Call call(__func__);
  const int fd = DRTS_REAL(eventfd)(count, flags);
  const int result = note_new(call, fd, Kind::kEvent, {&fd, 1});
  if (result >= 0 && call.is_scheduled()) {
    edit_descriptor(fd).is_semaphore = (flags & EFD_SEMAPHORE) != 0;
  }
  return result;
}

DRTS_INTERCEPTOR int dup(int fd) noexcept {
  return duplicate(__func__, fd, [&] { return DRTS_REAL(dup)(fd); });
}

DRTS_INTERCEPTOR int dup2(int fd, int to) noexcept {
  return duplicate(__func__, fd, [&] { return DRTS_REAL(dup2)(fd, to); });
}

DRTS_INTERCEPTOR int dup3(int fd, int to, int flags) noexcept {
  return duplicate(__func__, fd, [&] { return DRTS_REAL(dup3)(fd, to, flags); });
}

#define DRTS_FCNTL(name)                                                              \
  DRTS_INTERCEPTOR_AS(int, name, int fd, int command, ...) {                          \
    va_list arguments;                                                                \
    va_start(arguments, command);                                                     \
    const int result =                                                                \
        control(DRTS_REAL_AS(int (*)(int, int, ...), #name), fd, command, arguments); \
    va_end(arguments);                                                                \
    return result;                                                                    \
  }
DRTS_FCNTL(fcntl)
DRTS_FCNTL(fcntl64)
#if __TIMESIZE == 32
DRTS_FCNTL(__fcntl_time64)
#endif

DRTS_INTERCEPTOR int close(int fd) {
  Call call(__func__, Call::kCancellationPoint);
  if (is_runtimes(fd)) {
    return call.fail(EBADF);
  }
  return call.finish(close_descriptor(call, fd, [&] { return DRTS_REAL(close)(fd); }));
}

DRTS_INTERCEPTOR int close_range(unsigned first, unsigned last, int flags) noexcept {
  Call call(__func__);
  if (first <= last && (flags & CLOSE_RANGE_CLOEXEC) == 0) {
    for (; first < static_cast<unsigned>(descriptor_limit()) && first <= last; ++first) {
      if (const auto fd = static_cast<int>(first); !is_runtimes(fd)) {
        close_descriptor(call, fd, [&] { return DRTS_REAL(close)(fd); });
      }
    }
    if (first > last) {
      return 0;
    }
  }
  return call.pass_on(DRTS_REAL(close_range)(first, last, flags));
}

DRTS_INTERCEPTOR void closefrom(int first) noexcept {
  close_range(std::max(first, 0), UINT_MAX, 0);
}

}  // namespace drts::posix
