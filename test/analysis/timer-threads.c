// The threads that a SIGEV_THREAD timer starts are the jobs of one task.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// RUN: echo '{"version": 1, "tasks": {"tick": {"period": "1ms"}}}' > %t.model
// RUN: echo '{"version": 1, "tasks": {"tick": {"deadline": "100us"}}}' > %t.tight
// DEFINE: %{run} = drts run --clock virtual --trace %t.trace
//
// RUN: %{run} -- %t sound && drts analyze %t.trace | FileCheck %s
// RUN: drts analyze %t.trace --model %t.model | FileCheck %s
// RUN: %exits 1 drts analyze %t.trace --model %t.tight | grep -E 'tick +missed'
// RUN: drts report %t.trace -o %t.html
// RUN: %{run} --model %t.model -- %t sound && drts analyze %t.trace | FileCheck %s
// CHECK:     tick schedulable fifo 10 1.000 ms 0.2{{..}} ms {{.*}} 1.000 ms
// CHECK-NOT: tick
//
// RUN: for way in long sleeps spins; do %{run} -- %t $way 2>&1 | grep 'deadline miss: tick' \
// RUN:   && %exits 1 drts analyze %t.trace | grep -E 'tick +missed' || exit 1; done
// RUN: %{run} -- %t hangs && %exits 1 drts analyze %t.trace | grep "'tick' began work at 6\."
//
// Only the model can tell that a timer should not have stopped.
// RUN: %{run} -- %t stops && drts analyze %t.trace
// RUN: %exits 1 drts analyze %t.trace --model %t.model | grep "'tick' finished no job from"
#include <signal.h>

#include "testing.h"

static const char* way;
static timer_t timer;

static int is(const char* name) {
  return strcmp(way, name) == 0;
}

static void tick(union sigval unused) {
  (void)unused;
  static int count;
  name_task("tick");
  work(DRTS_US(200));
  if (++count != 6) {
    return;
  }
  if (is("long") || is("spins")) {
    work(DRTS_MS(is("long") ? 1 : 1000));
  } else if (is("sleeps")) {
    usleep(2500);
  } else if (is("hangs")) {
    pause();
  } else if (is("stops")) {
    timer_settime(timer, 0, &(struct itimerspec){{0, 0}, {0, 0}}, NULL);
  }
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  way = argv[1];
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){10}));
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = tick};
  EXPECT_OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){20}));
  EXPECT_OK(timer_settime(timer, 0, &(struct itimerspec){{0, DRTS_MS(1)}, {0, DRTS_MS(1)}}, NULL));
  usleep(20100);
}
