#include "posix/fd/loopback.h"

#include <netinet/in.h>
#include <poll.h>
#include <sys/syscall.h>

#include <cerrno>
#include <utility>

#include "host/repeatability.h"
#include "platform/real_time.h"
#include "platform/system_call.h"

namespace drts::posix::loopback {
namespace {

using platform::system_call;

// A packet's answer is queued behind the marker, and so needs another. TCP's handshake has three.
constexpr int kMostMarkers = 3;
constexpr RealTime kPatience{kNsPerSecond};

constinit bool expects_packets = false;
constinit bool has_given_up = false;

enum class Arrival : uint8_t { kAtOnce, kLater, kNever };

// Then nothing can be on its way.
bool is_device_down(long result) {
  return result == -EADDRNOTAVAIL || result == -ENETUNREACH;
}

Arrival send_marker(long socket, const sockaddr_in& address) {
  const auto has_arrived = [&] { return system_call(SYS_recvfrom, socket) == 0; };
  const long result = system_call(SYS_sendto, socket, 0, 0, 0, &address, sizeof address);
  if (is_device_down(result) || has_arrived()) {
    return Arrival::kAtOnce;
  }
  pollfd readable{static_cast<int>(socket), POLLIN, 0};
  platform::KernelTimespec left(kPatience);
  while (system_call(SYS_ppoll, &readable, 1, &left) == -EINTR) {
  }
  return has_arrived() ? Arrival::kLater : Arrival::kNever;
}

// The socket lasts only so long, so that it holds no port or number that the program could want.
bool send_markers() {
  const long socket = system_call(SYS_socket, AF_INET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK);
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t size = sizeof address;
  const long bound = system_call(SYS_bind, socket, &address, size);
  system_call(SYS_getsockname, socket, &address, &size);
  Arrival arrival = bound == 0 ? Arrival::kLater : Arrival::kNever;
  for (int sent = 0; sent < kMostMarkers && arrival == Arrival::kLater; ++sent) {
    arrival = send_marker(socket, address);
  }
  system_call(SYS_close, socket);
  return arrival != Arrival::kNever || is_device_down(bound);
}

}  // namespace

void await_packets() {
  if (!has_given_up && !send_markers()) {
    has_given_up = true;
    host::note_outside_input(
        "drts cannot send itself a datagram on 127.0.0.1, and so cannot tell when the packets "
        "between the program's own sockets arrive");
  }
}

void expect_packets() {
  expects_packets = true;
}

void await_expected_packets() {
  if (std::exchange(expects_packets, false)) {
    await_packets();
  }
}

}  // namespace drts::posix::loopback
