// Moves data through a descriptor that is no file. Each function gives a count, or -errno.
#pragma once

#include <sys/socket.h>

#include <climits>

#include "posix/fd/blocking.h"

namespace drts::posix {

// As recvmsg and sendmsg. Any other descriptor uses only the message's buffers.
long receive(const Call& call, int fd, msghdr& message, int flags);
long send(const Call& call, int fd, const msghdr& message, int flags);

// Empty if Linux would refuse the count.
inline std::span<const iovec> span_of(const iovec* buffers, size_t count) {
  return {buffers, count <= IOV_MAX ? count : 0};
}

inline msghdr message_of(const iovec* buffers, size_t count) {
  msghdr message{};
  message.msg_iov = const_cast<iovec*>(buffers);
  message.msg_iovlen = count;
  return message;
}

size_t size_of(const msghdr& message);

// Whether drts takes charge of this task's call on the descriptor. If not, it goes to libc.
bool is_modelled(const Call& call, int fd, bool writes);

// An interceptor for a call that may wait for `fd`: model(call) gives a result or -errno, and
// pass_on() is libc's way, which is taken outside the Call.
template <typename Model, typename PassOn>
auto on_descriptor(const char* name, int fd, bool writes, Model model, PassOn pass_on) {
  using Result = decltype(pass_on());
  if (Call call(name, Call::kBlocking); is_modelled(call, fd, writes)) {
    return call.finish(static_cast<Result>(model(call)));
  }
  return pass_on();
}

}  // namespace drts::posix
