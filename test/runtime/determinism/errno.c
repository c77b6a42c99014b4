// A task's errno starts at zero, and neither other tasks nor the runtime change it.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include "testing.h"

static void* keep(void* value) {
  EXPECT_EQ(errno, 0);
  for (int i = 0; i < 10; i++) {
    errno = *(int*)value;
    work(DRTS_US(40));
    usleep(30);
    EXPECT_EQ(errno, *(int*)value);
  }
  return NULL;
}

static void* end_at_once(void* argument) {
  return argument;
}

int main(void) {
  int values[] = {EDOM, ERANGE, EILSEQ};
  keep(&values[0]);
  // The second starts straight after the first has exited.
  const pthread_t threads[] = {start(0, end_at_once, NULL), start(0, keep, &values[1]),
                               start(1, keep, &values[2])};
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }
  EXPECT_EQ(errno, EDOM);
}
