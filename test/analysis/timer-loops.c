// In a loop on a periodic timer, each job is due at the next expiry, however the task waits.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{run} = env DRTS_OPTIONS=clock=virtual:trace=%t.trace:summary=%t.json %t
// RUN: for way in read poll epoll sigwait signalfd pause; do \
// RUN:   %{run} $way 1500 && grep -q '"deadline_misses": 1,' %t.json \
// RUN:   && %exits 1 drts analyze %t.trace | grep -E 'main +missed' \
// RUN:   && %{run} $way 700 && not grep '"deadline_misses": [1-9]' %t.json \
// RUN:   && drts analyze %t.trace | grep -E 'main +schedulable +ordinary +1\.000 ms .* 1\.000 ms$' \
// RUN:   || exit 1; done
// RUN: %exits 1 drts explore --runs 1 --fail-on deadline-miss -o %t.drts -- %t sigwait 1500
//
// A timer that only interrupts a loop gives it no deadline.
// RUN: %{run} interrupted 1500 && not grep '"deadline_misses": [1-9]' %t.json
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <sys/time.h>
#include <sys/timerfd.h>

#include "testing.h"

static const char* way;

static int is(const char* name) {
  return strcmp(way, name) == 0;
}

static void ignore(int signal) {
  (void)signal;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  way = argv[1];
  const struct itimerspec period = {{0, DRTS_MS(1)}, {0, DRTS_MS(1)}};
  const int epoll = epoll_create1(0);
  struct epoll_event event = {.events = EPOLLIN};
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGALRM);
  int fd = -1;
  if (is("pause") || is("interrupted")) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
  } else if (is("sigwait") || is("signalfd")) {
    timer_t timer;
    sigprocmask(SIG_BLOCK, &alarm, NULL);
    fd = signalfd(-1, &alarm, 0);
    EXPECT_OK(timer_create(CLOCK_MONOTONIC, NULL, &timer));
    EXPECT_OK(timer_settime(timer, 0, &period, NULL));
  } else {
    fd = timerfd_create(CLOCK_MONOTONIC, is("read") ? 0 : TFD_NONBLOCK);
    EXPECT_OK(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event));
    EXPECT_OK(timerfd_settime(fd, 0, &period, NULL));
  }

  for (int job = 0; job < 12; job++) {
    if (is("poll")) {
      EXPECT_EQ(poll(&(struct pollfd){fd, POLLIN}, 1, -1), 1);
    } else if (is("epoll")) {
      EXPECT_EQ(epoll_wait(epoll, &event, 1, -1), 1);
    }
    if (is("pause")) {
      pause();
    } else if (is("interrupted")) {
      usleep(5000);
    } else if (is("sigwait")) {
      EXPECT_EQ(sigwaitinfo(&alarm, NULL), SIGALRM);
    } else {
      struct signalfd_siginfo buffer;
      EXPECT(read(fd, &buffer, sizeof buffer) > 0);
    }
    work(DRTS_US(job == 6 ? strtol(argv[2], NULL, 10) : 100));
  }
}
