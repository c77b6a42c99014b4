// Prints the order in which tasks of each policy get the CPU.
#include "testing.h"

static char order[64];

static void* compute(void* letter) {
  for (int i = 0; i < 25; i++) {
    if (order[0] == 0 || order[strlen(order) - 1] != *(char*)letter) {
      order[strlen(order)] = *(char*)letter;
    }
    work(DRTS_US(100));
  }
  return NULL;
}

int main(void) {
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){9}));
  const pthread_t threads[] = {
      start_as(SCHED_OTHER, 0, compute, "o"), start_as(SCHED_OTHER, 0, compute, "p"),
      start_as(SCHED_FIFO, 1, compute, "f"),  start_as(SCHED_FIFO, 1, compute, "g"),
      start_as(SCHED_RR, 2, compute, "r"),    start_as(SCHED_RR, 2, compute, "s"),
      start_as(SCHED_FIFO, 3, compute, "h")};
  for (int i = 0; i < 7; i++) {
    join(threads[i]);
  }
  printf("order %s\n", order);
}
