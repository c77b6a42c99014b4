// recv, send and their kin.
#include <sys/socket.h>

#include "posix/fd/transfer.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

// Returns move(call) for a socket.
template <typename Move, typename PassOn>
auto on_socket(const char* name, int fd, bool writes, Move move, PassOn pass_on) {
  return on_descriptor(
      name, fd, writes,
      [&](const Call& call) -> long {
        return known_descriptor(fd).kind == Descriptor::Kind::kSocket ? move(call) : -ENOTSOCK;
      },
      pass_on);
}

ssize_t receive_from(const char* name, int fd, void* data, size_t size, int flags, sockaddr* sender,
                     socklen_t* sender_size) {
  const auto move = [&](const Call& call) {
    const iovec buffer{data, size};
    msghdr message = message_of(&buffer, 1);
    const bool wants_sender = sender != nullptr && sender_size != nullptr;
    message.msg_name = wants_sender ? sender : nullptr;
    message.msg_namelen = wants_sender ? *sender_size : 0;
    const long result = receive(call, fd, message, flags);
    if (result >= 0 && wants_sender) {
      *sender_size = message.msg_namelen;
    }
    return result;
  };
  return on_socket(name, fd, false, move,
                   [&] { return DRTS_REAL(recvfrom)(fd, data, size, flags, sender, sender_size); });
}

ssize_t send_to(const char* name, int fd, const void* data, size_t size, int flags,
                const sockaddr* receiver, socklen_t receiver_size) {
  const iovec buffer{const_cast<void*>(data), size};
  msghdr message = message_of(&buffer, 1);
  message.msg_name = const_cast<sockaddr*>(receiver);
  message.msg_namelen = receiver_size;
  return on_socket(
      name, fd, true, [&](const Call& call) { return send(call, fd, message, flags); },
      [&] {
        return sandbox::is_dead_socket(fd)
                   ? static_cast<ssize_t>(size)
                   : DRTS_REAL(sendto)(fd, data, size, flags, receiver, receiver_size);
      });
}

// Whoever gets descriptors in a message may use them, as the child of a fork may. Under the older
// rules, only the first part of a sendmsg's control data counted.
void note_passed_descriptors(msghdr message) {
  for (cmsghdr* part = CMSG_FIRSTHDR(&message); part != nullptr;
       part = host::follows_older_rules ? nullptr : CMSG_NXTHDR(&message, part)) {
    if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_RIGHTS) {
      note_fork();
    }
  }
}

// Calls move(message, is_first) on each until it fails or goes_on() says no. An error after the
// first message is no error.
template <typename Move, typename GoesOn>
long move_each(std::span<mmsghdr> messages, Move move, GoesOn goes_on) {
  long count = 0;
  for (mmsghdr& message : messages) {
    const long result = move(message.msg_hdr, count == 0);
    if (result < 0) {
      return count == 0 ? result : count;
    }
    message.msg_len = static_cast<unsigned>(result);
    ++count;
    if (!goes_on()) {
      break;
    }
  }
  return count;
}

}  // namespace

DRTS_INTERCEPTOR ssize_t recv(int fd, void* data, size_t size, int flags) {
  return receive_from(__func__, fd, data, size, flags, nullptr, nullptr);
}

DRTS_INTERCEPTOR ssize_t recvfrom(int fd, void* data, size_t size, int flags, sockaddr* sender,
                                  socklen_t* sender_size) {
  return receive_from(__func__, fd, data, size, flags, sender, sender_size);
}

// What those two become under _FORTIFY_SOURCE.
DRTS_INTERCEPTOR ssize_t __recv_chk(int fd, void* data, size_t size, size_t room, int flags) {
  return size <= room
             ? recv(fd, data, size, flags)
             : DRTS_REAL_AS(decltype(&__recv_chk), "__recv_chk")(fd, data, size, room, flags);
}

DRTS_INTERCEPTOR ssize_t __recvfrom_chk(int fd, void* data, size_t size, size_t room, int flags,
                                        sockaddr* sender, socklen_t* sender_size) {
  return size <= room ? recvfrom(fd, data, size, flags, sender, sender_size)
                      : __recv_chk(fd, data, size, room, flags);
}

DRTS_INTERCEPTOR ssize_t recvmsg(int fd, msghdr* message, int flags) {
  return on_socket(
      "recvmsg", fd, false, [&](const Call& call) { return receive(call, fd, *message, flags); },
      [&] { return DRTS_REAL(recvmsg)(fd, message, flags); });
}

// As in Linux, the time-out is only looked at after each message.
DRTS_INTERCEPTOR int recvmmsg(int fd, mmsghdr* messages, unsigned count, int flags,
                              timespec* duration) {
  const auto move = [&](const Call& call) -> long {
    const TimeOut time_out = time_out_after(call, duration);
    if (!time_out) {
      return -EINVAL;
    }
    const int later = (flags & MSG_WAITFORONE) != 0 ? MSG_DONTWAIT : 0;
    return move_each(
        {messages, count},
        [&](msghdr& message, bool is_first) {
          return receive(call, fd, message, (flags & ~MSG_WAITFORONE) | (is_first ? 0 : later));
        },
        [&] { return call.now() < *time_out; });
  };
  return on_socket("recvmmsg", fd, false, move,
                   [&] { return DRTS_REAL(recvmmsg)(fd, messages, count, flags, duration); });
}

DRTS_INTERCEPTOR ssize_t send(int fd, const void* data, size_t size, int flags) {
  return send_to(__func__, fd, data, size, flags, nullptr, 0);
}

DRTS_INTERCEPTOR ssize_t sendto(int fd, const void* data, size_t size, int flags,
                                const sockaddr* receiver, socklen_t receiver_size) {
  return send_to(__func__, fd, data, size, flags, receiver, receiver_size);
}

DRTS_INTERCEPTOR ssize_t sendmsg(int fd, const msghdr* message, int flags) {
  const auto move = [&](const Call& call) {
    note_passed_descriptors(*message);
    return send(call, fd, *message, flags);
  };
  return on_socket("sendmsg", fd, true, move, [&] {
    return sandbox::is_dead_socket(fd) ? static_cast<ssize_t>(size_of(*message))
                                       : DRTS_REAL(sendmsg)(fd, message, flags);
  });
}

DRTS_INTERCEPTOR int sendmmsg(int fd, mmsghdr* messages, unsigned count, int flags) {
  const auto move = [&](const Call& call) {
    const auto send_one = [&](const msghdr& message, bool) {
      if (!host::follows_older_rules) {
        note_passed_descriptors(message);
      }
      return send(call, fd, message, flags);
    };
    return move_each({messages, count}, send_one, [] { return true; });
  };
  const auto drop = [](msghdr& message, bool) { return static_cast<long>(size_of(message)); };
  return on_socket("sendmmsg", fd, true, move, [&] {
    return sandbox::is_dead_socket(fd)
               ? static_cast<int>(move_each({messages, count}, drop, [] { return true; }))
               : DRTS_REAL(sendmmsg)(fd, messages, count, flags);
  });
}

}  // namespace drts::posix
