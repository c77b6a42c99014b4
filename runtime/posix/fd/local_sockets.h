// Sockets whose both ends are in the process.
//
// Unless the run has a recording, a Unix, TCP or UDP socket begins as *local*. What the tasks send
// each other has arrived when the call returns (see loopback.h), so that repeats. With the first
// sign of any other peer, the socket is outside for good. All of these need a Call of a task, and
// the last four a socket that is local.
#pragma once

#include "posix/fd/descriptors.h"
#include "posix/fd/socket_address.h"

namespace drts::posix {

inline int without_flags(int type) {
  return type & ~(SOCK_CLOEXEC | SOCK_NONBLOCK);
}

// Whether a socket of this type carries messages and not a stream.
inline bool keeps_boundaries(int type) {
  return without_flags(type) != SOCK_STREAM;
}

Descriptor new_socket(int family, int type, int protocol);

// For a connection that `listener` has accepted. `peer` is the kernel's address.
Descriptor new_connection(const Call& call, int listener, int fd, const SocketAddress& peer);

void make_outside(int fd);

// Each comes after that call, with the kernel's address. `wanted` is the port as the program gave
// it.
void after_bind(int fd, uint16_t wanted);
void after_connect(int fd, const SocketAddress& peer);
void after_send(int fd, const msghdr& message, long result, size_t size);
void after_receive(const Call& call, int fd, const SocketAddress& sender, bool peeks);

}  // namespace drts::posix
