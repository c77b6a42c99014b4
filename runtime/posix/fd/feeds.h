// *Fed* descriptors: those from which changed code (`--inputs-only`) takes a recording's inputs.
//
// Each is an eventfd that is made readable when its next input is due. So like a timerfd it is
// inside, and poll and epoll need not tell it from any other.
#pragma once

#include <sys/socket.h>

#include "posix/fd/descriptors.h"

namespace drts::posix {

// Starts to feed the descriptor if `plan` has just found it to be outside. Makes a fed descriptor
// readable if its next input is due.
void feed(const Call& call, int fd, WaitPlan& plan);

// Comes after a read, so that the next input is a new edge for epoll.
void end_feeding(int fd);

// As recvmsg, with whatever room the code has now. Gives the count or -errno.
long receive_fed(const Call& call, int fd, msghdr& message, int flags);

// These settings change how a later read waits, so changed code must not merely replay them.
void set_nonblocking_if_fed(int fd, bool is_nonblocking);
void set_read_time_out_if_fed(int fd, std::optional<int64_t> ns);

}  // namespace drts::posix
