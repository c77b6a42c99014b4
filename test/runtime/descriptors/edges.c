// A signalfd gives an edge for each signal, and neither it nor a timerfd is ever writable.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

#include "testing.h"

int main(void) {
  sigset_t set;
  EXPECT_OK(sigemptyset(&set) | sigaddset(&set, SIGRTMIN) | sigprocmask(SIG_BLOCK, &set, NULL));
  const int signals = signalfd(-1, &set, 0);
  const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  const int epoll = epoll_create1(0);
  struct epoll_event event = {EPOLLIN | EPOLLOUT | EPOLLET, {0}};
  EXPECT_OK(epoll_ctl(epoll, EPOLL_CTL_ADD, signals, &event));
  EXPECT_OK(epoll_ctl(epoll, EPOLL_CTL_ADD, timer, &event));
  struct pollfd both[] = {{signals, POLLIN | POLLOUT, 0}, {timer, POLLIN | POLLOUT, 0}};
  EXPECT_EQ(poll(both, 2, 1), 0);

  for (int i = 0; i < 6; i++) {
    EXPECT_EQ(epoll_wait(epoll, &event, 1, 1), 0);
    EXPECT_OK(raise(SIGRTMIN));
    EXPECT_EQ(epoll_wait(epoll, &event, 1, 1), 1);
    EXPECT_EQ(event.events, EPOLLIN);
    struct signalfd_siginfo info;
    EXPECT(i >= 3 || read(signals, &info, sizeof info) == sizeof info);
  }
  EXPECT_EQ(poll(both, 2, 1), 1);
  EXPECT(both[0].revents == POLLIN && both[0].events == (POLLIN | POLLOUT));
}
