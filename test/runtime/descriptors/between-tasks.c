// Pipes, socket pairs and eventfds carry data between tasks, which wait for them in virtual time.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include "testing.h"

enum { kLarge = 300000, kDelay = 200000 };
static int ends[2];
static char data[kLarge];

static void* write_much(void* argument) {
  for (int i = 0; i < kLarge; i++) {
    data[i] = (char)(i % 251);
  }
  EXPECT_EQ(write(ends[1], data, kLarge), kLarge);
  EXPECT_OK(close(ends[1]));
  return argument;
}

static void read_much(void) {
  const pthread_t writer = start(0, write_much, NULL);
  char part[5000];
  long total = 0;
  for (long count = 0; (count = read(ends[0], part, sizeof part)) > 0; total += count) {
    EXPECT_OK(memcmp(part, data + total, count));
  }
  EXPECT_EQ(total, kLarge);
  join(writer);
  EXPECT_OK(close(ends[0]));
}

static void* write_later(void* fd) {
  usleep(kDelay / 1000);
  EXPECT_OK(eventfd_write(*(int*)fd, 1));
  return NULL;
}

#define EXPECT_WOKEN(fd, call, result)                               \
  do {                                                               \
    EXPECT_OK(pthread_detach(start(10, write_later, &(fd))));        \
    EXPECT_AFTER(kDelay - SLACK / 2, CLOCK_MONOTONIC, call, result); \
  } while (0)

static void wait_for_several(void) {
  eventfd_t value = 0;
  int event = eventfd(0, 0);
  EXPECT_OK(pipe(ends));
  EXPECT_WOKEN(event, eventfd_read(event, &value), 0);

  struct pollfd both[] = {{ends[0], POLLIN, 0}, {event, POLLIN, 0}};
  EXPECT_AFTER(DRTS_MS(1), CLOCK_MONOTONIC, poll(both, 2, 1), 0);
  EXPECT_WOKEN(event, poll(both, 2, 50), 1);
  EXPECT(both[0].revents == 0 && both[1].revents == POLLIN && eventfd_read(event, &value) == 0);

  fd_set reads;
  FD_ZERO(&reads);
  FD_SET(ends[0], &reads);
  FD_SET(event, &reads);
  struct timeval left = {0, 1000};
  int copy = dup(ends[1]);
  EXPECT_WOKEN(copy, select(FD_SETSIZE, &reads, NULL, NULL, &left), 1);
  EXPECT(FD_ISSET(ends[0], &reads) && !FD_ISSET(event, &reads));
  EXPECT_FROM(left.tv_usec, 780, 30);

  const int set = epoll_create1(0);
  struct epoll_event ready = {EPOLLIN | EPOLLONESHOT, {.u64 = UINT64_MAX - 1}};
  EXPECT_OK(epoll_ctl(set, EPOLL_CTL_ADD, event, &ready));
  EXPECT_ERRNO(epoll_ctl(set, EPOLL_CTL_ADD, event, &ready), EEXIST);
  EXPECT_WOKEN(event, epoll_wait(set, &ready, 1, -1), 1);
  EXPECT(ready.data.u64 == UINT64_MAX - 1);
  EXPECT_AFTER(DRTS_MS(2), CLOCK_MONOTONIC, epoll_wait(set, &ready, 1, 2), 0);
}

static void without_waiting(void) {
  char byte = 0;
  EXPECT_OK(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends));
  EXPECT_ERRNO(recv(ends[0], &byte, 1, MSG_DONTWAIT), EAGAIN);
#ifndef HIDDEN_SOCKET_TIME_OUTS
  const struct timeval patience = {0, 100000};
  EXPECT_OK(setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience));
  EXPECT_AFTER(DRTS_MS(100), CLOCK_MONOTONIC, recv(ends[0], &byte, 1, 0), -1);
#endif
  EXPECT_OK(pipe2(ends, O_NONBLOCK));
  EXPECT_ERRNO(read(ends[0], &byte, 1), EAGAIN);
  EXPECT_ERRNO(read(ends[1], &byte, 1), EBADF);
}

static void* read_lines(void* stream) {
  char line[16];
  for (int i = 0; i < 2; i++) {
    EXPECT(fgets(line, sizeof line, stream) != NULL && strcmp(line, "a line\n") == 0);
    data[0]++;
  }
  EXPECT(fgets(line, sizeof line, stream) == NULL && feof(stream));
  return NULL;
}

static void through_stdio(void) {
  EXPECT_OK(pipe(ends));
  data[0] = 0;
  FILE* const out = fdopen(ends[1], "w");
  const pthread_t reader = start(20, read_lines, fdopen(ends[0], "r"));
  for (int i = 1; i <= 2; i++) {
    EXPECT_OK(fputs("a line\n", out) < 0 || fflush(out));
    work(100);
    EXPECT_EQ(data[0], i);
  }
  EXPECT_OK(fclose(out));
  join(reader);
}

int main(void) {
  const pthread_t interrupter = start(30, interrupt_often, NULL);
  EXPECT_OK(pipe(ends));
  read_much();
  EXPECT_OK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends));
  read_much();
  join(interrupter);
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){9}));
  wait_for_several();
  without_waiting();
  through_stdio();
}
