// Setting sockets up. In a recorded run every socket but those of socketpair is outside, and a
// replay makes none. A replay's background tasks, whose calls are not recorded, get *dead* sockets,
// which lead nowhere.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <cstring>

#include "output/message.h"
#include "posix/fd/feeds.h"
#include "posix/fd/local_sockets.h"
#include "posix/fd/loopback.h"
#include "posix/fd/transfer.h"
#include "posix/files/redirect.h"
#include "posix/quick_call.h"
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

// For a call that does not wait. `aspect` tells it from others of its name on the socket.
template <typename Act>
int configure(const char* name, int fd, uint64_t aspect, Act act, void* data = nullptr,
              socklen_t* size = nullptr) {
  Call call(name);
  const Descriptor descriptor = call.is_scheduled() ? descriptor_of(fd) : Descriptor{};
  const host::Input input(name, descriptor.is_outside(),
                          descriptor.source.part(name, aspect, Source::Order::kByTime));
  const socklen_t room = size != nullptr ? *size : 0;
  const bool goes_nowhere =
      size == nullptr && sandbox::is_sealed && (descriptor.outside || sandbox::is_dead_socket(fd));
  const long result = input.result([&] { return goes_nowhere ? 0 : act(call, descriptor); });
  if (result >= 0) {
    exchange_sized(input, data, size, room);
  }
  announce(call, std::string_view(name) == "shutdown" ? descriptor.channel : Channel{});
  return call.finish(static_cast<int>(result));
}

// ask(address, size) is getsockname or getpeername.
template <typename Ask>
int name_end(const char* name, int fd, sockaddr* address, socklen_t* size, Ask ask) {
  return configure(
      name, fd, 0,
      [&](const Call& /*call*/, const Descriptor& descriptor) {
        if (descriptor.family == 0 || !host::options.isolate.on || size == nullptr) {
          return ask(address, size);
        }
        SocketAddress found;
        const int result = ask(found.get(), &found.size());
        if (result == 0) {
          found.make_shown(descriptor.is_datagram);
          found.copy_to(address, size);
        }
        return result;
      },
      address, size);
}

// For changed code, a socket is known by the address that it has or calls, if that is fixed.
void name_source(int fd, const char* role, const SocketAddress& address) {
  static constinit std::array<uint32_t, 256> uses{};
  if (!std::exchange(notes_of(fd).is_named, true)) {
    edit_descriptor(fd).source =
        Source{}.part(role, address.hash()).part("use", uses[address.hash() % uses.size()]++);
  }
}

bool is_timestamp(int level, int option) {
  constexpr std::array kTimestamps{SO_TIMESTAMP_OLD, SO_TIMESTAMPNS_OLD, SO_TIMESTAMPING_OLD,
                                   SO_TIMESTAMP_NEW, SO_TIMESTAMPNS_NEW, SO_TIMESTAMPING_NEW};
  return level == SOL_SOCKET && std::ranges::count(kTimestamps, option) != 0;
}

void check_option(int level, int option) {
  static constinit bool warned = false;
  if (is_timestamp(level, option) && !host::options.epoch.is_now() && !host::is_replaying() &&
      !std::exchange(warned, true)) {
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

uint64_t aspect_of(int level, int option) {
  return uint64_t{static_cast<uint32_t>(level)} << 32 | static_cast<uint32_t>(option);
}

using GetOption = int (*)(int, int, int, void*, socklen_t*);
using SetOption = int (*)(int, int, int, const void*, socklen_t);

int get_option(GetOption real, int fd, int level, int option, void* value, socklen_t* size) {
  const auto ask = [&](const Call& call, const Descriptor& descriptor) {
    if (descriptor.is_local && level == IPPROTO_TCP && option == TCP_INFO) {
      host::note_input(call.name());
    }
    return real(fd, level, option, value, size);
  };
  return configure("getsockopt", fd, aspect_of(level, option), ask, value, size);
}

// Of the timeval that SO_RCVTIMEO is given, whose two fields are 32 or 64 bits wide.
std::optional<int64_t> time_out_ns_in(const void* value, socklen_t size) {
  std::array<int64_t, 2> wide{};
  if (std::array<int32_t, 2> narrow{}; size >= sizeof wide) {
    std::memcpy(&wide, value, sizeof wide);
  } else if (size >= sizeof narrow) {
    std::memcpy(&narrow, value, sizeof narrow);
    wide = {narrow[0], narrow[1]};
  }
  const int64_t ns = platform::to_nanoseconds({wide[0], static_cast<long>(wide[1] * kNsPerUs)});
  return ns != 0 ? std::optional(ns) : std::nullopt;
}

int set_option(SetOption real, int fd, int level, int option, const void* value, socklen_t size) {
  check_option(level, option);
  if (level == SOL_SOCKET && (option == SO_RCVTIMEO_OLD || option == SO_RCVTIMEO_NEW) &&
      value != nullptr) {
    set_read_time_out_if_fed(fd, time_out_ns_in(value, size));
  }
  return configure("setsockopt", fd, aspect_of(level, option),
                   [&](const Call& /*call*/, const Descriptor& descriptor) {
                     if (descriptor.is_local && is_timestamp(level, option)) {
                       make_outside(fd);
                     }
                     return real(fd, level, option, value, size);
                   });
}

int bind_to(const Descriptor& descriptor, int fd, const sockaddr* address, socklen_t size) {
  if (descriptor.family == 0 || address == nullptr || size > sizeof(sockaddr_storage)) {
    return DRTS_REAL(bind)(fd, address, size);
  }
  SocketAddress real(address, size);
  const uint16_t wanted = real.port();
  if (with_errno(real.make_real_to_bind(descriptor.is_datagram)) != 0 ||
      DRTS_REAL(bind)(fd, real.get(), real.size()) != 0) {
    return -1;
  }
  if (descriptor.is_local) {
    after_bind(fd, wanted);
  }
  return 0;
}

long connect_to(const Call& call, int fd, const sockaddr* address, socklen_t size) {
  const bool is_sound = address != nullptr && size <= sizeof(sockaddr_storage);
  SocketAddress peer(address, size);
  if (known_descriptor(fd).outside) {
    name_source(fd, "peer", peer);
  }
  if (const int error = peer.make_real(known_descriptor(fd).is_datagram)) {
    return error;
  }
  const auto connect = [&] {
    return without_blocking(
        fd, [&] { return DRTS_REAL(connect)(fd, is_sound ? peer.get() : address, peer.size()); });
  };
  bool is_under_way = false;
  Waiter waiter(call, fd, POLLOUT);
  const long result = waiter.retry([&](const host::Input& input) -> long {
    long outcome = input.result(
        [&] { return sandbox::is_sealed && known_descriptor(fd).outside ? 0 : connect(); });
    if (known_descriptor(fd).is_local && !is_under_way) {
      after_connect(fd, peer);
      // It has been answered by now, unless the listener's queue is full.
      if (outcome == -EINPROGRESS && known_descriptor(fd).is_local &&
          (DRTS_REAL(fcntl)(fd, F_GETFL) & O_NONBLOCK) == 0) {
        is_under_way = true;
        outcome = connect() == 0 ? 0 : -errno;
      }
    }
    if (outcome == -EINPROGRESS || (is_under_way && outcome == -EALREADY)) {
      is_under_way = true;
      announce(call, known_descriptor(fd).channel);
      // A stand-in for changed code is writable at once.
      return waiter.is_fed() && (DRTS_REAL(fcntl)(fd, F_GETFL) & O_NONBLOCK) == 0
                 ? input.result([] { return 0; })
                 : -EAGAIN;
    }
    return is_under_way && outcome == -EISCONN ? 0 : outcome;
  });
  if (result < 0 && known_descriptor(fd).reach() != WaitSet::Reach::kLocal) {
    host::note_input(call.name());
  }
  return result == -EAGAIN && is_under_way ? -EINPROGRESS : result;
}

long accept_from(const Call& call, int fd, sockaddr* address, socklen_t* size, int flags) {
  return Waiter(call, fd, POLLIN).retry([&](const host::Input& input) -> long {
    const socklen_t room = size != nullptr ? *size : 0;
    SocketAddress peer;
    const int connection = input.descriptor([&] {
      const long found = without_blocking(
          fd, [&] { return DRTS_REAL(accept4)(fd, peer.get(), &peer.size(), flags); });
      if (found >= 0) {
        SocketAddress shown = peer;
        shown.make_shown(known_descriptor(fd).is_datagram);
        shown.copy_to(address, size);
      }
      return found;
    });
    if (connection >= 0) {
      exchange_sized(input, address, size, room);
      set_descriptor(connection, new_connection(call, fd, connection, peer));
      notes_of(connection).has_address = true;
      set_nonblocking_if_fed(connection, (flags & SOCK_NONBLOCK) != 0);
    }
    return connection;
  });
}

// Comes after a bind has succeeded, outside its Call.
void note_bound(int fd, const sockaddr* address, socklen_t size) {
  if (sandbox::is_sealed) {
    make_socket_file(address, size);
  }
  if (host::has_recording() && host::running() != nullptr) {
    const FreeCall call(nullptr);
    if (const SocketAddress bound(address, size); !bound.is_internet() || bound.port() != 0) {
      name_source(fd, "bound", bound);
    }
  }
}

}  // namespace

DRTS_INTERCEPTOR int socket(int domain, int type, int protocol) noexcept {
  Call call(__func__);
  const host::Input input(__func__, call.is_scheduled(),
                          Source{}.part(__func__, aspect_of(domain, type)));
  const int fd = input.descriptor([&] {
    return sandbox::is_sealed ? with_errno(sandbox::open_dead_socket(type))
                              : DRTS_REAL(socket)(domain, type, protocol);
  });
  if (fd >= 0 && call.is_scheduled()) {
    set_descriptor(fd, new_socket(domain, type, protocol));
    set_nonblocking_if_fed(fd, (type & SOCK_NONBLOCK) != 0);
  }
  return call.finish(fd);
}

DRTS_INTERCEPTOR int bind(int fd, const sockaddr* address, socklen_t size) noexcept {
  const int result =
      configure(__func__, fd, 0, [&](const Call& /*call*/, const Descriptor& descriptor) {
        return bind_to(descriptor, fd, address, size);
      });
  if (result == 0) {
    note_bound(fd, address, size);
  }
  return result;
}

DRTS_INTERCEPTOR int listen(int fd, int backlog) noexcept {
  return configure(__func__, fd, 0, [&](const Call& /*call*/, const Descriptor& descriptor) {
    const int result = DRTS_REAL(listen)(fd, backlog);
    if (result == 0 && descriptor.is_local && !notes_of(fd).has_address) {
      after_bind(fd, 0);
    }
    return result;
  });
}

DRTS_INTERCEPTOR int shutdown(int fd, int how) noexcept {
  return configure(__func__, fd, 0, [&](const Call&, const Descriptor& descriptor) {
    if (descriptor.is_local_tcp()) {
      loopback::expect_packets();
    }
    return DRTS_REAL(shutdown)(fd, how);
  });
}

DRTS_INTERCEPTOR int getsockname(int fd, sockaddr* address, socklen_t* size) noexcept {
  return name_end(__func__, fd, address, size, [&](sockaddr* to, socklen_t* room) {
    return DRTS_REAL(getsockname)(fd, to, room);
  });
}

DRTS_INTERCEPTOR int getpeername(int fd, sockaddr* address, socklen_t* size) noexcept {
  return name_end(__func__, fd, address, size, [&](sockaddr* to, socklen_t* room) {
    return DRTS_REAL(getpeername)(fd, to, room);
  });
}

// The time64 twins take wider time-outs, so each symbol goes on to libc's of the same name.
#define DRTS_SOCKOPT(get, set)                                                                 \
  DRTS_INTERCEPTOR_AS(int, get, int fd, int level, int option, void* value, socklen_t* size) { \
    return get_option(DRTS_REAL_AS(GetOption, #get), fd, level, option, value, size);          \
  }                                                                                            \
  DRTS_INTERCEPTOR_AS(int, set, int fd, int level, int option, const void* value,              \
                      socklen_t size) {                                                        \
    return set_option(DRTS_REAL_AS(SetOption, #set), fd, level, option, value, size);          \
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
  return on_descriptor(
      "accept", fd, false,
      [&](const Call& call) { return accept_from(call, fd, address, size, flags); },
      [&] {
        // Nobody connects to a dead socket, and a receive on it waits or fails as accept would.
        return sandbox::is_dead_socket(fd)
                   ? static_cast<int>(DRTS_REAL(recvfrom)(fd, nullptr, 0, 0, nullptr, nullptr))
                   : DRTS_REAL(accept4)(fd, address, size, flags);
      });
}

DRTS_INTERCEPTOR int accept(int fd, sockaddr* address, socklen_t* size) {
  return accept4(fd, address, size, 0);
}

}  // namespace drts::posix
