// Setting sockets up. But for a pair, they are outside, and a replay makes none. Its background
// tasks, whose calls are not recorded, get sockets that lead nowhere.
#include <sys/socket.h>
#include <sys/un.h>

#include "output/message.h"
#include "posix/fd/transfer.h"
#include "posix/files/redirect.h"
#include "sandbox/files.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

// What a call has written to `data`, where `size` has said how much room there is.
void exchange_sized(const host::Input& input, void* data, socklen_t* size, socklen_t room) {
  if (data != nullptr && size != nullptr) {
    input.value(*size);
    input.bytes(data, std::min(room, *size));
  }
}

// For a call that does not wait.
template <typename Act>
int configure(const char* name, int fd, Act act, void* data = nullptr, socklen_t* size = nullptr) {
  Call call(name);
  const Descriptor descriptor = call.is_scheduled() ? descriptor_of(fd) : Descriptor{};
  const host::Input input(name, descriptor.is_outside());
  const socklen_t room = size != nullptr ? *size : 0;
  const bool only_sets = size == nullptr;
  const long result =
      input.result([&] { return only_sets && sandbox::is_dead_socket(fd) ? 0 : act(); });
  if (result >= 0) {
    exchange_sized(input, data, size, room);
  }
  announce(call, std::string_view(name) == "shutdown" ? descriptor.channels : 0);
  return call.finish(static_cast<int>(result));
}

void check_option(int level, int option) {
  constexpr std::array kTimestamps{SO_TIMESTAMP_OLD, SO_TIMESTAMPNS_OLD, SO_TIMESTAMPING_OLD,
                                   SO_TIMESTAMP_NEW, SO_TIMESTAMPNS_NEW, SO_TIMESTAMPING_NEW};
  static constinit bool warned = false;
  if (level == SOL_SOCKET && std::ranges::count(kTimestamps, option) != 0 &&
      !host::options.epoch.is_now() && !host::is_replaying() && !std::exchange(warned, true)) {
    output::warning("a socket's timestamps are the real time, and the program's clock is not");
    output::detail("set epoch=now if the program compares them");
  }
}

// Binding to a path makes a file, which the program may go on to change or remove.
__attribute__((noinline)) void make_socket_file(const sockaddr* address, socklen_t size) {
  if (size <= offsetof(sockaddr_un, sun_path) || address->sa_family != AF_UNIX) {
    return;
  }
  const sandbox::Path path({reinterpret_cast<const sockaddr_un*>(address)->sun_path,
                            size - offsetof(sockaddr_un, sun_path)});
  const sandbox::Route route(AT_FDCWD, path.c_str(), sandbox::Use::kCreate, false);
  if (route.error() == 0) {
    sandbox::system_call(SYS_mknodat, AT_FDCWD, route.path(), S_IFSOCK | ACCESSPERMS, 0);
  }
}

long connect_to(const Call& call, int fd, const sockaddr* address, socklen_t size) {
  bool is_under_way = false;
  Waiter waiter(call, fd, POLLOUT);
  const long result = waiter.retry([&](const host::Input& input) -> long {
    const long outcome = input.result([&] {
      return without_blocking(fd, [&] { return DRTS_REAL(connect)(fd, address, size); });
    });
    if (outcome == -EINPROGRESS || (is_under_way && outcome == -EALREADY)) {
      is_under_way = true;
      announce(call, known_descriptor(fd).channels);
      return -EAGAIN;
    }
    return is_under_way && outcome == -EISCONN ? 0 : outcome;
  });
  if (result < 0) {
    host::note_input(call.name());
  }
  return result == -EAGAIN && is_under_way ? -EINPROGRESS : result;
}

}  // namespace

DRTS_INTERCEPTOR int socket(int domain, int type, int protocol) noexcept {
  Call call(__func__);
  const host::Input input(__func__, call.is_scheduled());
  const int fd = input.descriptor([&] {
    return sandbox::is_on ? with_errno(sandbox::open_dead_socket(type))
                          : DRTS_REAL(socket)(domain, type, protocol);
  });
  if (fd >= 0 && call.is_scheduled()) {
    set_descriptor(fd, new_outside_descriptor(Descriptor::Kind::kSocket));
  }
  return call.finish(fd);
}

DRTS_INTERCEPTOR int bind(int fd, const sockaddr* address, socklen_t size) noexcept {
  const int result = configure(__func__, fd, [&] { return DRTS_REAL(bind)(fd, address, size); });
  if (result == 0 && sandbox::is_on) {
    make_socket_file(address, size);
  }
  return result;
}

DRTS_INTERCEPTOR int listen(int fd, int backlog) noexcept {
  return configure(__func__, fd, [&] { return DRTS_REAL(listen)(fd, backlog); });
}

DRTS_INTERCEPTOR int shutdown(int fd, int how) noexcept {
  return configure(__func__, fd, [&] { return DRTS_REAL(shutdown)(fd, how); });
}

DRTS_INTERCEPTOR int getsockname(int fd, sockaddr* address, socklen_t* size) noexcept {
  const auto ask = [&] { return DRTS_REAL(getsockname)(fd, address, size); };
  return configure(__func__, fd, ask, address, size);
}

DRTS_INTERCEPTOR int getpeername(int fd, sockaddr* address, socklen_t* size) noexcept {
  const auto ask = [&] { return DRTS_REAL(getpeername)(fd, address, size); };
  return configure(__func__, fd, ask, address, size);
}

// The twins of these differ in what the options hold, so each goes on to its own.
#define DRTS_SOCKOPT(get, set)                                                                 \
  DRTS_INTERCEPTOR_AS(int, get, int fd, int level, int option, void* value, socklen_t* size) { \
    const auto real = DRTS_REAL_AS(decltype(&::getsockopt), #get);                             \
    return configure(                                                                          \
        "getsockopt", fd, [&] { return real(fd, level, option, value, size); }, value, size);  \
  }                                                                                            \
  DRTS_INTERCEPTOR_AS(int, set, int fd, int level, int option, const void* value,              \
                      socklen_t size) {                                                        \
    check_option(level, option);                                                               \
    const auto real = DRTS_REAL_AS(decltype(&::setsockopt), #set);                             \
    return configure("setsockopt", fd, [&] { return real(fd, level, option, value, size); });  \
  }
DRTS_SOCKOPT(getsockopt, setsockopt)
#if __TIMESIZE == 32
DRTS_SOCKOPT(__getsockopt64, __setsockopt64)
#endif

DRTS_INTERCEPTOR int connect(int fd, const sockaddr* address, socklen_t size) {
  return on_descriptor(
      __func__, fd, false, [&](const Call& call) { return connect_to(call, fd, address, size); },
      [&] { return sandbox::is_dead_socket(fd) ? 0 : DRTS_REAL(connect)(fd, address, size); });
}

DRTS_INTERCEPTOR int accept4(int fd, sockaddr* address, socklen_t* size, int flags) {
  const auto real = [&] {
    // Nobody calls at a dead socket, and a receive on it waits or fails just as accept then would.
    return sandbox::is_dead_socket(fd)
               ? static_cast<int>(DRTS_REAL(recvfrom)(fd, nullptr, 0, 0, nullptr, nullptr))
               : DRTS_REAL(accept4)(fd, address, size, flags);
  };
  const auto attempt = [&](const host::Input& input) -> long {
    const socklen_t room = size != nullptr ? *size : 0;
    const int connection = input.descriptor([&] { return without_blocking(fd, real); });
    if (connection >= 0) {
      exchange_sized(input, address, size, room);
      set_descriptor(connection, new_outside_descriptor(Descriptor::Kind::kSocket));
    }
    return connection;
  };
  return on_descriptor(
      "accept", fd, false,
      [&](const Call& call) { return Waiter(call, fd, POLLIN).retry(attempt); }, real);
}

DRTS_INTERCEPTOR int accept(int fd, sockaddr* address, socklen_t* size) {
  return accept4(fd, address, size, 0);
}

}  // namespace drts::posix
