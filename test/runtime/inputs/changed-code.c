// Changed code gets a recording's inputs at their times, and what it sends is compared.
// RUN: rm -rf %t && mkdir %t && cd %t && export TMPDIR=%t && echo 3 > gain
// DEFINE: %{build} = %cc --drts-preempt=access %s -o app
// RUN: %{build} && { /usr/bin/python3 %programs/udp-peer.py port 30 & drts run --strict on --record rec -- ./app > out; }
// RUN: rm gain && grep -x 'took 31' out
//
// Code that is a little faster or slower, or that reads in another way, sends the same.
// RUN: for change in -DSAME -DWORK=100 -DWORK=3000 -DPOLLS; do %{build} $change && \
// RUN:   drts replay --inputs-only rec -- ./app 2> err | diff out - && \
// RUN:   grep 'the program sends what the recorded run sent' err || exit; done
// RUN: %exits 2 drts replay rec -- ./app | grep 'the replay departs'
//
// RUN: %{build} -DLIMIT=8000000 && %exits 2 drts replay --inputs-only rec -- ./app | FileCheck %s --check-prefix=OTHER
// OTHER:      what the program sends first differs at {{.*}} ms, after 0 sends that agree
// OTHER-NEXT: main sends 4 bytes with sendto at changed-code.c:
// OTHER-NEXT: the recorded run sent 4 other bytes there at
// RUN: %{build} -DLAST=500000 && %exits 2 drts replay --inputs-only rec -- ./app | FileCheck %s --check-prefix=FEWER
// FEWER:      after 26 sends that agree
// FEWER-NEXT: which this one never does
//
// A search finds a race on those inputs, and its file repeats it.
// RUN: %{build} -DRACES && %exits 1 drts explore --quiet --replay rec -- ./app < /dev/null | FileCheck %s --check-prefix=RACE
// RACE: 'taken'
// RUN: mkdir moved && cp failure.drts moved && mv rec moved && cd / && \
// RUN:   %exits 134 drts replay %t/moved/failure.drts -- %t/app | grep 'as before'
// RUN: mv %t/moved/rec %t && cd / && %exits 134 drts replay %t/failure.drts -- %t/app | grep 'as before'
//
// No output may replace the recording.
// RUN: cd %t && cp rec before
// RUN: %exits 2 drts explore --replay rec --json rec -- ./app < /dev/null | grep 'would replace the input'
// RUN: %exits 2 drts replay --summary rec failure.drts -- ./app | grep 'would replace the input'
// RUN: cmp rec before
//
// RUN: %exits 2 drts replay --inputs-only %programs/udp-controller-v1.rec -- %t/app | grep 'record again'
// RUN: %exits 2 drts replay --inputs-only %t/failure.drts -- %t/app | grep 'needs a recording'
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include "testing.h"

#ifndef WORK
#define WORK 1000
#endif
#ifndef LIMIT
#define LIMIT INT32_MAX
#endif
#ifndef LAST
#define LAST 0
#endif

static int taken;

#ifdef RACES
static volatile int is_done;
static int counted;

static void* count_too(void* argument) {
  for (; !is_done; counted++) {
    usleep(1000);
    taken++;
  }
  return argument;
}
#endif

static int take(int fd, int* value, struct sockaddr_in* peer) {
#ifdef POLLS
  struct iovec halves[] = {{value, 2}, {(char*)value + 2, 2}};
  struct msghdr message = {
      .msg_name = peer, .msg_namelen = sizeof *peer, .msg_iov = halves, .msg_iovlen = 2};
  return poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0) == 1 && recvmsg(fd, &message, 0) == 4;
#else
  return recvfrom(fd, value, 4, MSG_DONTWAIT, (void*)peer, &(socklen_t){sizeof *peer}) == 4;
#endif
}

int main(void) {
  int gain = 0;
  EXPECT_EQ(fscanf(fopen("gain", "r"), "%d", &gain), 1);
  struct sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {0}};
  const int fd = socket(AF_INET, SOCK_DGRAM, 0);
  EXPECT_OK(bind(fd, (void*)&address, sizeof address));
  EXPECT_OK(getsockname(fd, (void*)&address, &(socklen_t){sizeof address}));
  FILE* const file = fopen("port", "w");
  EXPECT(fprintf(file, "%d\n", ntohs(address.sin_port)) > 0 && fclose(file) == 0);
#ifdef RACES
  const pthread_t thread = start(10, count_too, NULL);
#endif

  // The answer tells in which period each input came.
  const int64_t origin = now();
  for (int period = 1, value = INT32_MAX; value > LAST; period++) {
    const struct timespec next = to_timespec(origin + period * DRTS_MS(1));
    EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL));
    work(WORK);
    while (value > LAST && take(fd, &value, &address)) {
      const int answer = (value * gain < LIMIT ? value * gain : LIMIT) + period;
      EXPECT_EQ(sendto(fd, &answer, 4, 0, (void*)&address, sizeof address), 4);
      taken++;
    }
  }
#ifdef RACES
  is_done = 1;
  join(thread);
  if (taken != 31 + counted) {
    abort();
  }
#endif
  printf("took %d\n", taken);
}
