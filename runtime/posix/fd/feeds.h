// The descriptors from which changed code takes a recording's inputs.
//
// Each is an eventfd that is made readable when its next input is due. So like a timerfd it is
// inside, and poll and epoll need not tell it from any other.
#pragma once

#include <sys/socket.h>

#include "posix/fd/descriptors.h"

namespace drts::posix {

// Makes the descriptor such a one if `plan` has just found it to be outside, and brings it up to
// date.
void feed(const Call& call, int fd, WaitPlan& plan);

// Comes after a read, so that the next input is a new edge for epoll.
void end_feeding(int fd);

// As recvmsg, with whatever room the code has now. Gives the count or -errno.
long receive_fed(const Call& call, int fd, msghdr& message, int flags);

// These change how a later read waits, and so are carried out.
void set_nonblocking_if_fed(int fd, bool is_nonblocking);
void set_read_time_out_if_fed(int fd, std::optional<int64_t> ns);

}  // namespace drts::posix
