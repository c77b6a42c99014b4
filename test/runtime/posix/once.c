// A task that preempts an initializer waits for it, and takes over if its thread exits. So does the
// child of a fork, in which that thread does not exist.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
// RUN: %cc -fno-asynchronous-unwind-tables -fno-unwind-tables %s -o %t
// RUN: %both-clocks --preempted %t
#include <sys/wait.h>

#include "testing.h"

static pthread_once_t once = PTHREAD_ONCE_INIT;
static int begun;
static int finished;

static void initialize(void) {
  begun++;
  work(DRTS_US(300));
  if (begun == 1) {
    pthread_exit(NULL);
  }
  finished++;
}

static void* use(void* argument) {
  usleep(100);
  EXPECT_OK(pthread_once(&once, initialize));
  EXPECT_EQ(finished, 1);
  return argument;
}

static void* fork_midway(void* argument) {
  usleep(200);
  EXPECT(begun == 1 && finished == 0);
  if (fork() == 0) {
    use(NULL);
    _exit(0);
  }
  return argument;
}

int main(void) {
  const pthread_t forker = start(4, fork_midway, NULL);
  const pthread_t threads[] = {start(1, use, NULL), start(2, use, NULL), start(3, use, NULL)};
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }
  use(NULL);
  EXPECT_EQ(begun, 2);
  join(forker);
  int status = -1;
  EXPECT(wait(&status) > 0 && status == 0);
}
