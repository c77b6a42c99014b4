// A timerfd expires in virtual time, and counts the periods that its reader has missed.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK: "deadline_misses": 1,
#include <sys/epoll.h>
#include <sys/timerfd.h>

#include "testing.h"

static int timer;

static int64_t take(void) {
  int64_t count = 0;
  return read(timer, &count, sizeof count) == sizeof count ? count : -errno;
}

static void set(int flags, int64_t value, int64_t interval) {
  const struct itimerspec setting = {to_timespec(interval), to_timespec(value)};
  EXPECT_OK(timerfd_settime(timer, flags, &setting, NULL));
}

static void* control(void* argument) {
  const int64_t start = now();
  set(TFD_TIMER_ABSTIME, start + DRTS_MS(1), DRTS_MS(1));
  for (int i = 1; i <= 3; i++) {
    EXPECT_EQ(take(), 1);
    EXPECT_FROM(now() - start, i * DRTS_MS(1), SLACK);
  }
  work(DRTS_US(3500));
  EXPECT_EQ(take(), 3);
  struct itimerspec left;
  EXPECT_OK(timerfd_gettime(timer, &left));
  EXPECT_FROM(left.it_value.tv_nsec, DRTS_US(500) - SLACK, SLACK);
  return argument;
}

static void* set_later(void* argument) {
  usleep(100);
  set(0, DRTS_US(200), 0);
  return argument;
}

int main(void) {
  timer = timerfd_create(CLOCK_MONOTONIC, 0);
  pthread_t thread = start(5, control, NULL);
  work(DRTS_MS(2));
  join(thread);

  // A task that waits sees a new setting, through epoll too.
  set(0, 0, 0);
  const int set_fd = epoll_create1(0);
  struct epoll_event event = {EPOLLIN | EPOLLET, {.ptr = &timer}};
  EXPECT_OK(epoll_ctl(set_fd, EPOLL_CTL_ADD, timer, &event));
  const int64_t began = now();
  thread = start(5, set_later, NULL);
  event.data.ptr = NULL;
  EXPECT(epoll_wait(set_fd, &event, 1, -1) == 1 && event.data.ptr == &timer);
  EXPECT_FROM(now() - began, DRTS_US(300), 2 * SLACK);
  EXPECT(epoll_wait(set_fd, &event, 1, 1) == 0 && take() == 1);
  join(thread);

  timer = timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK);
  EXPECT_EQ(take(), -EAGAIN);
  set(TFD_TIMER_ABSTIME, read_clock(CLOCK_REALTIME) - DRTS_MS(25), DRTS_MS(10));
  EXPECT_EQ(take(), 3);
  EXPECT_ERRNO(timerfd_create(CLOCK_PROCESS_CPUTIME_ID, 0), EINVAL);
  EXPECT_ERRNO(timerfd_settime(timer, 0, &(struct itimerspec){{0, -1}, {1, 0}}, NULL), EINVAL);
  EXPECT_OK(close(timer));
  EXPECT_ERRNO(timerfd_gettime(timer, &(struct itimerspec){0}), EBADF);
}
