// An explanation names what the failure needs: the task behind a handler, and calls on a
// descriptor.
// RUN: rm -rf %t && mkdir %t && cd %t && drts-clang -O1 -D_GNU_SOURCE -I %S/../Inputs --drts-preempt=access %s -o app
// RUN: %exits 1 %explore --runs 500 -- ./app < /dev/null | FileCheck %s --implicit-check-not="'depth'"
// CHECK: main is preempted at {{.*}} by task-1 (guest), over 'high_word'
// RUN: %exits 1 %explore --runs 500 -- ./app socket < /dev/null \
// RUN:   | FileCheck %s --check-prefix=CALLS --implicit-check-not="'ends"
// CALLS:      task-1 calls close
// CALLS-NEXT: main next calls poll
#include <assert.h>
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "testing.h"

static volatile int low_word, high_word, depth;
static sem_t enter, leave;
static int ends[2];

static void switch_to_guest(int signal) {
  depth += signal;
  sem_post(&enter);
  sem_wait(&leave);  // NOLINT(bugprone-signal-handler): simulators of an RTOS do.
  depth -= signal;
}

static void* guest(void* unused) {
  while (sem_wait(&enter) == 0) {
    assert(low_word == high_word);
    sem_post(&leave);
  }
  return unused;
}

static void* reply(void* unused) {
  const int fd = ends[1];
  EXPECT_EQ(write(fd, "", 1), 1);
  usleep(1000);
  close(fd);
  return unused;
}

int main(int argc, char** argv) {
  pthread_t thread;
  if (argc > 1 && strcmp(argv[1], "socket") == 0) {
    EXPECT_OK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends));
    struct pollfd near = {ends[0], POLLIN, 0};
    EXPECT_OK(pthread_create(&thread, NULL, reply, NULL));
    poll(&near, 1, -1);
    pthread_join(thread, NULL);
    return (near.revents & POLLHUP) != 0;
  }
  sem_init(&enter, 0, 0);
  sem_init(&leave, 0, 0);
  EXPECT_OK(pthread_create(&thread, NULL, guest, NULL));
  signal(SIGALRM, switch_to_guest);
  EXPECT_OK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL));
  for (int step = 1; step < 4 && depth == 0; step++) {
    low_word = step;
    high_word = step;
    pause();
  }
}
