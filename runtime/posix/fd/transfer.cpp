#include "posix/fd/transfer.h"

#include <sys/uio.h>

#include <climits>

#include "host/repeatability.h"
#include "io/seeded_random.h"
#include "io/sent.h"
#include "posix/fd/feeds.h"
#include "posix/fd/local_sockets.h"
#include "posix/fd/socket_address.h"
#include "posix/fd/synthetic.h"
#include "posix/raw_call.h"
#include "signals/queue.h"

namespace drts::posix {
namespace {

using Kind = Descriptor::Kind;

std::span<iovec> buffers_of(const msghdr& message) {
  return {message.msg_iov, message.msg_iovlen};
}

// What is left of the buffer in which the first `done` bytes end.
iovec rest_of(const msghdr& message, size_t done) {
  for (const iovec& buffer : buffers_of(message)) {
    if (done < buffer.iov_len) {
      return {static_cast<char*>(buffer.iov_base) + done, buffer.iov_len - done};
    }
    done -= buffer.iov_len;
  }
  return {};
}

// Goes on after a first part of `done` bytes, until all have been moved or move(rest) fails.
template <typename Move>
long move_rest(const msghdr& message, long done, Move move) {
  while (done > 0 && static_cast<size_t>(done) < size_of(message)) {
    const iovec buffer = rest_of(message, done);
    msghdr rest = message_of(&buffer, 1);
    const long more = move(rest);
    if (more <= 0) {
      break;
    }
    done += more;
  }
  return done;
}

long read_at_once(int fd, const msghdr& message) {
  // Other processes may share a terminal's flags, so those stay as they are.
  pollfd descriptor{fd, POLLIN, 0};
  const bool is_ready = DRTS_REAL(poll)(&descriptor, 1, 0) > 0 || size_of(message) == 0;
  if (!is_ready && (DRTS_REAL(fcntl)(fd, F_GETFL) & O_ACCMODE) != O_WRONLY) {
    errno = EAGAIN;
    return -1;
  }
  const long size = DRTS_REAL(readv)(fd, message.msg_iov, static_cast<int>(message.msg_iovlen));
  if (size <= 0 || !known_descriptor(fd).is_seeded) {
    return size;
  }
  host::for_each_part(buffers_of(message), size, host::fill_from_seed);
  return size;
}

// In fixed widths, for a replay on another target.
void exchange_header(const host::Input& input, msghdr& message, socklen_t name_room) {
  std::array<uint32_t, 3> header{message.msg_namelen, static_cast<uint32_t>(message.msg_controllen),
                                 static_cast<uint32_t>(message.msg_flags)};
  input.value(header);
  message.msg_namelen = header[0];
  message.msg_controllen = std::min<size_t>(header[1], message.msg_controllen);
  message.msg_flags = static_cast<int>(header[2]);
  if (message.msg_name != nullptr) {
    input.bytes(message.msg_name, std::min(name_room, message.msg_namelen));
  }
  input.bytes(message.msg_control, message.msg_controllen);
}

// The sender of each datagram must be known, whether or not the program asks.
long receive_local(const Call& call, int fd, msghdr& message, int flags) {
  SocketAddress sender;
  msghdr own = message;
  own.msg_name = sender.get();
  own.msg_namelen = sender.size();
  const long result = DRTS_REAL(recvmsg)(fd, &own, flags);
  if (result < 0) {
    return result;
  }
  sender.size() = own.msg_namelen;
  if (known_descriptor(fd).is_local) {
    after_receive(call, fd, sender, (flags & MSG_PEEK) != 0);
  }
  sender.make_shown(known_descriptor(fd).is_datagram);
  sender.copy_to(message.msg_name, &message.msg_namelen);
  message.msg_controllen = own.msg_controllen;
  message.msg_flags = own.msg_flags;
  return result;
}

bool needs_addresses(const Descriptor& descriptor) {
  return descriptor.is_local || (descriptor.family != 0 && host::options.isolate.on);
}

long receive_some(const Call& call, Waiter& waiter, int fd, msghdr& message, int flags) {
  const bool is_socket = known_descriptor(fd).kind == Kind::kSocket;
  const socklen_t name_room = message.msg_namelen;
  return waiter.retry([&](const host::Input& input) {
    if (waiter.is_fed()) {
      return receive_fed(call, fd, message, flags);
    }
    const long result = input.result([&] {
      const int at_once = (flags & ~MSG_WAITALL) | MSG_DONTWAIT;
      return needs_addresses(known_descriptor(fd)) ? receive_local(call, fd, message, at_once)
             : is_socket                           ? DRTS_REAL(recvmsg)(fd, &message, at_once)
                                                   : read_at_once(fd, message);
    });
    if (result >= 0 && is_socket) {
      exchange_header(input, message, name_room);
    }
    host::for_each_part(buffers_of(message), result,
                        [&](void* data, size_t size) { input.bytes(data, size); });
    return result;
  });
}

long send_local(int fd, const msghdr& message, int flags) {
  SocketAddress receiver(message.msg_name, message.msg_namelen);
  msghdr own = message;
  if (message.msg_name != nullptr && message.msg_namelen <= sizeof(sockaddr_storage)) {
    if (with_errno(receiver.make_real(known_descriptor(fd).is_datagram)) != 0) {
      return -1;
    }
    own.msg_name = receiver.get();
    own.msg_namelen = receiver.size();
  }
  const long sent = DRTS_REAL(sendmsg)(fd, &own, flags);
  const long result = sent >= 0 ? sent : -errno;
  if (known_descriptor(fd).is_local) {
    after_send(fd, own, result, size_of(message));
  }
  return with_errno(result);
}

bool is_stream(const Call& call, int fd) {
  return host::Input(call.name(), known_descriptor(fd).is_outside(),
                     known_descriptor(fd).source.part("type", 0, Source::Order::kByTime))
             .result([&] {
               int type = 0;
               socklen_t size = sizeof type;
               DRTS_REAL(getsockopt)(fd, SOL_SOCKET, SO_TYPE, &type, &size);
               return type;
             }) == SOCK_STREAM;
}

long write_at_once(int fd, const msghdr& message) {
  const long result = without_blocking(fd, [&] {
    return DRTS_REAL(writev)(fd, message.msg_iov, static_cast<int>(message.msg_iovlen));
  });
  // The kernel's own SIGPIPE, if it was blocked and so has not been thrown away yet.
  if (result < 0 && errno == EPIPE) {
    const sigset_t set = host::SignalSet{SIGPIPE}.to_sigset();
    constexpr timespec kAtOnce{};
    DRTS_REAL(sigtimedwait)(&set, nullptr, &kAtOnce);
    errno = EPIPE;
  }
  return result;
}

Waiter waiter_for(const Call& call, int fd, short events, int flags) {
  Waiter waiter(call, fd, events);
  if ((flags & MSG_DONTWAIT) != 0 ||
      (events == POLLIN && (flags & (MSG_ERRQUEUE | MSG_OOB)) != 0)) {
    waiter.give_up_at({0}, EAGAIN);
  }
  return waiter;
}

}  // namespace

size_t size_of(const msghdr& message) {
  return host::size_of(buffers_of(message));
}

bool is_modelled(const Call& call, int fd, bool writes) {
  if (call.is_scheduled()) {
    return descriptor_of(fd).kind != Kind::kFile;
  }
  const Descriptor descriptor = call.is_background() ? known_descriptor(fd) : Descriptor{};
  if (writes && descriptor.kind > Kind::kFile && !descriptor.is_outside()) {
    host::mark_unrepeatable("a background task writes to a descriptor of the deterministic tasks",
                            __drts_call_site);
  }
  return descriptor.kind == Kind::kTimer;
}

long receive(const Call& call, int fd, msghdr& message, int flags) {
  const Kind kind = known_descriptor(fd).kind;
  if (message.msg_iovlen > IOV_MAX) {
    return -EINVAL;
  }
  if (kind == Kind::kTimer || kind == Kind::kSignals) {
    const iovec buffer = rest_of(message, 0);
    return kind == Kind::kTimer ? read_timer(call, fd, buffer) : read_signals(call, fd, buffer);
  }
  Waiter waiter = waiter_for(call, fd, POLLIN, flags);
  if ((flags & MSG_PEEK) != 0) {
    waiter.only_peek();
  }
  const long done = receive_some(call, waiter, fd, message, flags);
  if ((flags & (MSG_WAITALL | MSG_PEEK)) != MSG_WAITALL || !is_stream(call, fd)) {
    return done;
  }
  return move_rest(message, done,
                   [&](msghdr& rest) { return receive_some(call, waiter, fd, rest, flags); });
}

long send(const Call& call, int fd, const msghdr& message, int flags) {
  const Kind kind = known_descriptor(fd).kind;
  if (message.msg_iovlen > IOV_MAX || kind == Kind::kTimer || kind == Kind::kSignals) {
    return -EINVAL;
  }
  Waiter waiter = waiter_for(call, fd, POLLOUT, flags);
  const auto send_some = [&](const msghdr& part) {
    return waiter.retry([&](const host::Input& input) {
      const bool names_peer =
          part.msg_name != nullptr && part.msg_namelen != 0 && host::has_recording();
      const uint64_t peer = names_peer ? SocketAddress(part.msg_name, part.msg_namelen).hash() : 0;
      return input.send(buffers_of(part), peer, [&] {
        const int at_once = flags | MSG_DONTWAIT | MSG_NOSIGNAL;
        return needs_addresses(known_descriptor(fd)) ? send_local(fd, part, at_once)
               : kind == Kind::kSocket               ? DRTS_REAL(sendmsg)(fd, &part, at_once)
                                                     : write_at_once(fd, part);
      });
    });
  };
  const long result = move_rest(message, send_some(message), send_some);
  if (result == -EPIPE && (flags & MSG_NOSIGNAL) == 0) {
    host::signals::send(host::signals::make_info(SIGPIPE, SI_USER), &call.thread());
  }
  if (result == -EPIPE && known_descriptor(fd).is_outside()) {
    host::note_input(call.name());
  }
  return result;
}

}  // namespace drts::posix
