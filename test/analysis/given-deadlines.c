// The model gives a period and a deadline to a task that a semaphore wakes. They count in every
// tool, and change no schedule.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// RUN: echo '{"version": 1, "tasks": {"filter": {"period": "2ms", "deadline": "1ms"}}}' > %t.tight
// RUN: echo '{"version": 1, "tasks": {"filter": {"period": "2ms"}}}' > %t.loose
//
// RUN: drts run --clock virtual --seed 3 --trace %t.plain -- %t
// RUN: drts run --clock virtual --seed 3 --trace %t.trace --model %t.tight -- %t
// RUN: drts diff %t.plain %t.trace
//
// RUN: drts run --clock virtual --model %t.tight --trace %t.trace --record %t.rec -- %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SUMMARY
// SUMMARY: deadline miss: filter
// SUMMARY: filter fifo 10 2.000 ms {{.*}} 1{{$}}
// RUN: drts dump %t.trace | grep 'timing task=filter period=2000000 deadline=1000000'
// RUN: %exits 1 drts analyze %t.trace | FileCheck %s --check-prefix=TIGHT
// TIGHT: filter missed fifo 10 2.000 ms {{.*}} 1.000 ms
// RUN: drts report %t.trace -o %t.html && grep -q '"period":2000000,.*"verdict":"missed"' %t.html
// RUN: drts replay %t.rec -- %t 2>&1 | grep 'deadline miss: filter'
// RUN: %exits 1 drts explore --runs 1 --model %t.tight --fail-on deadline-miss -o %t.drts -- %t
// RUN: drts replay %t.drts -- %t 2>&1 | grep 'deadline miss: filter'
// RUN: drts profile --clock virtual --runs 1 --model %t.tight -o %t.profile -- %t
// RUN: drts fit %t.profile -o %t.fitted || test $? = 1
// RUN: grep '"filter": .*"period": "2ms", "deadline": "1ms"' %t.fitted
//
// A trace can be judged by deadlines that its run did not have, and so can its task set.
// RUN: drts analyze %t.trace --model %t.loose | grep -E 'filter +schedulable .* 2\.000 ms$'
// RUN: drts run --clock virtual --trace %t.plain -- %t
// RUN: drts analyze %t.plain -o %t.set | grep -E 'filter +no deadline'
// RUN: %exits 1 drts analyze %t.plain --model %t.tight | FileCheck %s --check-prefix=TIGHT
// RUN: %exits 1 drts analyze %t.set --model %t.tight | grep -E 'filter +may miss'
//
// A pause in a job does not begin a new one.
// RUN: drts run --clock virtual --model %t.tight --trace %t.trace -- %t pauses 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SUMMARY
//
// RUN: drts run --clock virtual --model %t.loose --trace %t.trace -- %t stops
// RUN: %exits 1 drts analyze %t.trace | grep "'filter' finished no job from"
//
// RUN: sed s/filter/fliter/ %t.tight > %t.misspelt
// RUN: drts run --clock virtual --model %t.misspelt --trace %t.trace -- %t 2>&1 | grep 'had no such task'
// RUN: %exits 1 drts analyze %t.trace | grep "'fliter', but no task has that name"
// RUN: sed s/1ms/0ms/ %t.tight > %t.zero
// RUN: %exits 2 drts run --model %t.zero -- %t | grep "'deadline' must be longer than zero"
#include <semaphore.h>

#include "testing.h"

static sem_t frame;
static const char* way;

static void* filter(void* unused) {
  name_task("filter");
  for (int job = 0;; job++) {
    sem_wait(&frame);
    if (job == 5 && strcmp(way, "pauses") == 0) {
      work(DRTS_US(600));
      usleep(100);
      work(DRTS_US(600));
    } else {
      work(DRTS_US(job == 5 ? 1200 : 100));
    }
  }
  return unused;
}

int main(int argc, char** argv) {
  way = argc > 1 ? argv[1] : "";
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){20}));
  sem_init(&frame, 0, 0);
  start(10, filter, NULL);
  drts_set_period(DRTS_MS(2), 0, 0);
  for (int job = 0; job < 20; job++) {
    drts_wait_next_period();
    if (job < 8 || strcmp(way, "stops") != 0) {
      sem_post(&frame);
    }
  }
}
