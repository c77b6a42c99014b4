// A task that preempts an initializer waits for it, and takes over if its thread exits.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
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

int main(void) {
  const pthread_t threads[] = {start(1, use, NULL), start(2, use, NULL), start(3, use, NULL)};
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }
  use(NULL);
  EXPECT_EQ(begun, 2);
}
