// Among many idle sockets and timers, each one that becomes ready still wakes its task on time.
// RUN: %cc %s -o %t && %both-clocks %t
// RUN: %virtual:record=%t.rec:strict=on %t && %virtual:replay=%t.rec %t
#include <netinet/in.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/timerfd.h>

#include "testing.h"

enum { kCount = 100 };

static struct sockaddr_in addresses[kCount];
static int sockets[kCount];
static int last_woken = -1;

static void* await_datagrams(void* fd) {
  for (char byte = 1; byte != 0; last_woken = (int)((int*)fd - sockets)) {
    EXPECT_EQ(read(*(int*)fd, &byte, 1), 1);
  }
  return NULL;
}

static void wake_sockets(void) {
  pthread_t threads[kCount];
  for (int i = 0; i < kCount; i++) {
    socklen_t size = sizeof addresses[i];
    addresses[i] = (struct sockaddr_in){AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
    sockets[i] = socket(AF_INET, SOCK_DGRAM, 0);
    EXPECT_OK(bind(sockets[i], (void*)&addresses[i], size));
    EXPECT_OK(getsockname(sockets[i], (void*)&addresses[i], &size));
    threads[i] = start(10, await_datagrams, &sockets[i]);
  }
  for (int round = 0; round < 3 * kCount; round++) {
    const int i = round * 37 % kCount;
    const unsigned char byte = round < 2 * kCount;
    EXPECT_EQ(sendto(sockets[0], &byte, 1, 0, (void*)&addresses[i], sizeof addresses[i]), 1);
    EXPECT_EQ(last_woken, i);
  }
  for (int i = 0; i < kCount; i++) {
    join(threads[i]);
  }
}

static void set_timer(int fd, int64_t after) {
  EXPECT_OK(timerfd_settime(fd, 0, &(struct itimerspec){{0}, to_timespec(after)}, NULL));
}

static void expect_expiry(int set, int fd, int64_t at) {
  struct epoll_event events[2];
  uint64_t count = 0;
  EXPECT_EQ(epoll_wait(set, events, 2, -1), 1);
  EXPECT_EQ(events[0].data.fd, fd);
  EXPECT_FROM(now(), at, 3 * SLACK);
  EXPECT_EQ(read(fd, &count, sizeof count), sizeof count);
}

static void wake_timers(void) {
  int timers[kCount];
  const int set = epoll_create1(0);
  for (int i = 0; i < kCount; i++) {
    timers[i] = timerfd_create(CLOCK_MONOTONIC, 0);
    EXPECT_OK(epoll_ctl(set, EPOLL_CTL_ADD, timers[i],
                        &(struct epoll_event){EPOLLIN, {.fd = timers[i]}}));
    set_timer(timers[i], DRTS_MS(100000));
  }
  const int64_t began = now();
  set_timer(timers[7], DRTS_MS(2));
  set_timer(timers[8], DRTS_MS(3));
  set_timer(timers[9], DRTS_MS(4));
  expect_expiry(set, timers[7], began + DRTS_MS(2));
  EXPECT_OK(close(timers[8]));
  set_timer(timers[9], DRTS_MS(5));
  set_timer(timers[50], DRTS_MS(3));
  expect_expiry(set, timers[50], began + DRTS_MS(5));
  expect_expiry(set, timers[9], began + DRTS_MS(7));
}

int main(void) {
  wake_sockets();
  wake_timers();
}
