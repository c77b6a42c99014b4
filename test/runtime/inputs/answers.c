// Changed code that is not changed sends the same, although each answer comes with a release. One
// that sends to another port does not, and a recording that is not whole gives no clean verdict.
// RUN: rm -rf %t && mkdir %t && cd %t && export TMPDIR=%t && %cc %s -o app && %cc -DELSEWHERE=1 %s -o other
// RUN: drts run --strict on --record rec -- ./app
// RUN: drts replay --inputs-only rec -- ./app 2>&1 | grep 'the program sends what the recorded run sent'
// RUN: %exits 2 drts replay --inputs-only rec -- ./other | grep 'or sent them to another address'
// RUN: %exits 2 drts replay rec -- ./other | grep 'another peer'
//
// RUN: export HALF=$(($(stat -c %%s rec) * 3 / 4)) && head -c $HALF rec > cut
// RUN: drts replay --inputs-only --summary json cut -- ./app 2>&1 | grep 'was cut short at'
// RUN: grep '"repeatable": false' json
// RUN: %exits 2 drts explore --replay cut --from 10s -- ./app < /dev/null | grep 'past the last input'
// RUN: cp rec bad && printf damage | dd of=bad bs=1 seek=$HALF conv=notrunc
// RUN: %exits 2 drts replay --inputs-only bad -- ./app | grep 'is damaged at'
// RUN: %exits 2 drts explore --replay bad -- ./app < /dev/null | grep 'it is corrupt'
#include <netinet/in.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "testing.h"

#ifndef ELSEWHERE
#define ELSEWHERE 0
#endif

static int near;
static _Atomic int last;

static void* listen_to_peer(void* argument) {
  for (int answer = 0; recv(near, &answer, sizeof answer, 0) > 0;) {
    last = answer;
  }
  return argument;
}

// It takes about as long to answer as the sender sleeps.
static void be_peer(int far) {
  alarm(60);
  for (int number = 0;;) {
    struct sockaddr_in from;
    socklen_t size = sizeof from;
    recvfrom(far, &number, sizeof number, 0, (struct sockaddr*)&from, &size);
    usleep(800 + number % 20 * 10);
    number++;
    sendto(far, &number, sizeof number, 0, (struct sockaddr*)&from, size);
  }
}

int main(void) {
  struct sockaddr_in peer = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof peer;
  const int far = socket(AF_INET, SOCK_DGRAM, 0);
  EXPECT_OK(bind(far, (struct sockaddr*)&peer, size));
  EXPECT_OK(getsockname(far, (struct sockaddr*)&peer, &size));
  const pid_t child = fork();
  if (child == 0) {
    be_peer(far);
  }
  peer.sin_port += ELSEWHERE;
  near = socket(AF_INET, SOCK_DGRAM, 0);
  pthread_t thread;
  EXPECT_OK(pthread_create(&thread, NULL, listen_to_peer, NULL));
  for (int job = 0; job < 1500; job++) {
    const int number = last;
    EXPECT_EQ(sendto(near, &number, sizeof number, 0, (struct sockaddr*)&peer, size),
              sizeof number);
    usleep(1000);
  }
  EXPECT_OK(kill(child, SIGKILL));
}
