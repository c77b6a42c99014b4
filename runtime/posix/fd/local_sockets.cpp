#include "posix/fd/local_sockets.h"

#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "host/repeatability.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "platform/system_call.h"
#include "posix/fd/loopback.h"

namespace drts::posix {
namespace {

constinit std::array<uint32_t, 16> made_of_type{};

// How many datagrams the tasks have sent through Unix sockets and not yet received. If there are
// none, a datagram from a sender with no name has come from outside.
constinit uint64_t datagrams_on_their_way = 0;

// Nagle's algorithm would hold data back for a span of real time.
void send_at_once(int fd) {
  constexpr int kOn = 1;
  DRTS_REAL(setsockopt)(fd, IPPROTO_TCP, TCP_NODELAY, &kOn, sizeof kOn);
}

// Gives `if_none` for a socket that has no connection.
bool has_own_unix_peer(int fd, bool if_none = true) {
  ucred peer{};
  socklen_t size = sizeof peer;
  return DRTS_REAL(getsockopt)(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
         (peer.pid == host::process_id || (peer.pid == 0 && if_none));
}

// Linux gives an unbound socket a port at its first use.
void note_port(int fd) {
  if (!std::exchange(notes_of(fd).has_address, true)) {
    SocketAddress::of(fd).note_own(known_descriptor(fd).is_datagram);
  }
}

SocketAddress receiver_of(int fd, const msghdr& message) {
  SocketAddress receiver(message.msg_name, message.msg_namelen);
  if (message.msg_name == nullptr) {
    receiver = {};
    platform::system_call(SYS_getpeername, fd, receiver.get(), &receiver.size());
  }
  return receiver;
}

// After many small writes TCP may wait for an acknowledgement, which a timer of Linux's sends.
bool await_delivery(int fd) {
  constexpr RealTime kNap{kNsPerMs};
  constexpr int kMostNaps = 60;
  for (int naps = 0; naps < kMostNaps; ++naps) {
    int unsent = 0;
    if (platform::system_call(SYS_ioctl, fd, SIOCOUTQNSD, &unsent) != 0 || unsent == 0) {
      return true;
    }
    platform::sleep_until(platform::real_now() + kNap);
  }
  return false;
}

}  // namespace

Descriptor new_socket(int family, int type, int protocol) {
  const int plain_type = without_flags(type);
  const size_t kind = static_cast<size_t>(family * 3 + plain_type) % made_of_type.size();
  Descriptor descriptor = new_outside_descriptor(
      Descriptor::Kind::kSocket, Source{}.part("socket", kind).part("made", made_of_type[kind]++));
  const bool is_plain_internet =
      (family == AF_INET || family == AF_INET6) &&
      ((plain_type == SOCK_STREAM && (protocol == 0 || protocol == IPPROTO_TCP)) ||
       (plain_type == SOCK_DGRAM && (protocol == 0 || protocol == IPPROTO_UDP)));
  descriptor.family = static_cast<uint8_t>(family);
  descriptor.is_datagram = keeps_boundaries(type);
  descriptor.is_local = (is_plain_internet || family == AF_UNIX) &&
                        host::input_mode == host::InputMode::kLive && !host::follows_older_rules;
  descriptor.outside = !descriptor.is_local;
  return descriptor;
}

Descriptor new_connection(const Call& call, int listener, int fd, const SocketAddress& peer) {
  const Descriptor parent = known_descriptor(listener);
  Descriptor descriptor = new_outside_descriptor(
      Descriptor::Kind::kSocket, parent.source.part("connection", notes_of(listener).count++));
  descriptor.family = parent.family;
  descriptor.is_datagram = parent.is_datagram;
  if (parent.reach() != WaitSet::Reach::kLocal) {
    return descriptor;
  }
  descriptor.is_local = parent.family == AF_UNIX ? has_own_unix_peer(fd) : peer.is_own(false);
  descriptor.outside = !descriptor.is_local;
  if (descriptor.outside) {
    host::note_input(call.name());
    make_outside(listener);
  } else if (descriptor.is_local_tcp()) {
    send_at_once(fd);
  }
  return descriptor;
}

void make_outside(int fd) {
  Descriptor& descriptor = edit_descriptor(fd);
  descriptor.outside |= std::exchange(descriptor.is_local, false);
}

void after_bind(int fd, uint16_t wanted) {
  const SocketAddress address = SocketAddress::of(fd);
  notes_of(fd).has_address = true;
  address.note_own(known_descriptor(fd).is_datagram, wanted);
  if (address.is_internet() && !address.is_this_host()) {
    make_outside(fd);
  }
}

void after_connect(int fd, const SocketAddress& peer) {
  const Descriptor descriptor = known_descriptor(fd);
  if (descriptor.family == AF_UNIX) {
    if (!has_own_unix_peer(fd)) {
      make_outside(fd);
    }
    return;
  }
  note_port(fd);
  if (descriptor.is_datagram) {
    return;
  }
  if (peer.is_this_host()) {
    loopback::await_packets();
  }
  // A refusal on this host is no sign of an outside peer: the task that is to listen may not have
  // begun yet.
  pollfd state{fd, POLLOUT, 0};
  DRTS_REAL(poll)(&state, 1, 0);
  if (peer.is_own(false) || (peer.is_this_host() && (state.revents & POLLHUP) != 0)) {
    send_at_once(fd);
  } else {
    make_outside(fd);
  }
}

void after_send(int fd, const msghdr& message, long result, size_t size) {
  const Descriptor descriptor = known_descriptor(fd);
  if (descriptor.family == AF_UNIX) {
    datagrams_on_their_way += descriptor.is_datagram && result >= 0 ? 1 : 0;
    return;
  }
  if (descriptor.is_datagram) {
    note_port(fd);
  }
  const bool is_full = result == -EAGAIN || (result >= 0 && static_cast<size_t>(result) < size);
  if (is_full || (descriptor.is_local_tcp() && result > 0 && !await_delivery(fd))) {
    host::note_outside_input(
        "a TCP or UDP socket is full, and how much it holds depends on real time");
    make_outside(fd);
  } else if (result >= 0 && (!descriptor.is_datagram || receiver_of(fd, message).is_own(true))) {
    loopback::await_packets();
  }
}

void after_receive(const Call& call, int fd, const SocketAddress& sender, bool peeks) {
  const Descriptor descriptor = known_descriptor(fd);
  if (!descriptor.is_datagram || (descriptor.family == AF_UNIX && has_own_unix_peer(fd, false))) {
    return;
  }
  const bool is_nameless = descriptor.family == AF_UNIX && sender.name().empty();
  if (!(is_nameless ? datagrams_on_their_way != 0 : sender.is_own(true))) {
    host::note_input(call.name());
    make_outside(fd);
  } else if (descriptor.family == AF_UNIX && !peeks && datagrams_on_their_way != 0) {
    --datagrams_on_their_way;
  }
}

}  // namespace drts::posix
