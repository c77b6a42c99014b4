// A task that hangs or falls behind before it has shown a loop fails the analysis.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{trace} = env DRTS_OPTIONS=clock=virtual:trace=%t.trace %t
// DEFINE: %{fails} = %exits 1 drts analyze %t.trace | grep
//
// RUN: %{trace} keeps-up && drts analyze %t.trace | grep -E 'worker +no deadline'
// RUN: %{trace} falls-behind && %{fails} "'worker' began work at .* cannot keep up"
// RUN: %{trace} hangs && %{fails} "'worker' slept until a time once"
// RUN: %{trace} alone && %{fails} "'worker' began work at"
#include <semaphore.h>

#include "testing.h"

static const char* way;
static sem_t items;

static int is(const char* name) {
  return strcmp(way, name) == 0;
}

static void* worker(void* unused) {
  name_task("worker");
  if (is("hangs")) {
    const struct timespec until = time_from(CLOCK_MONOTONIC, DRTS_MS(1));
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
  }
  for (;;) {
    if (!is("alone")) {
      sem_wait(&items);
    }
    work(DRTS_US(is("keeps-up") ? 300 : 1200));
  }
  return unused;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  way = argv[1];
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){20}));
  sem_init(&items, 0, 0);
  start(10, worker, NULL);
  if (is("alone")) {
    usleep(10000);
    return 0;
  }
  drts_set_period(DRTS_MS(1), 0, 0);
  for (int job = 0; job < 20; job++) {
    drts_wait_next_period();
    if (!is("hangs")) {
      sem_post(&items);
    }
  }
}
