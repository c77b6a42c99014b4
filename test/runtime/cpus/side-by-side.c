// Tasks on different CPUs run side by side, and those on one take turns by priority.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t pinned | grep '"cpus": 2'
// RUN: %both-clocks --options cpus=3 %t global | grep '"cpus": 3'
// RUN: %both-clocks --options cpus=2 %t clocks
// RUN: %both-clocks --options cpus=2 %t timer
// RUN: %exits 1 %virtual:cpus=1 %t pinned
// RUN: %exits 2 %virtual:cpus=65 %t pinned | grep "bad value '65' for option 'cpus'"
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>

#include "testing.h"

struct job {
  int cpu;  // Or -1.
  int64_t end;
};

static void* do_job(void* argument) {
  struct job* job = argument;
  if (job->cpu >= 0) {
    pin(pthread_self(), job->cpu);
  }
  const struct timespec release = to_timespec(job->end);
  EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL));
  const int64_t used = read_clock(CLOCK_THREAD_CPUTIME_ID);
  for (int part = 0; part < 10; part++) {
    work(DRTS_MS(1));
    EXPECT(job->cpu < 0 || sched_getcpu() == job->cpu);
  }
  EXPECT_FROM(read_clock(CLOCK_THREAD_CPUTIME_ID) - used, DRTS_MS(10), SLACK);
  job->end = now() - job->end;
  return NULL;
}

// Releases a job of 10 ms in each of four tasks at once, with the first at the highest priority.
static void expect_ends(const int cpus[4], const int ends_ms[4]) {
  struct job jobs[4];
  pthread_t threads[4];
  const int64_t release = now() + DRTS_MS(1);
  for (int i = 0; i < 4; i++) {
    jobs[i] = (struct job){cpus[i], release};
    threads[i] = start(40 - i, do_job, &jobs[i]);
  }
  for (int i = 0; i < 4; i++) {
    join(threads[i]);
    EXPECT_FROM(jobs[i].end, DRTS_MS(ends_ms[i]), 4 * SLACK);
  }
  EXPECT_FROM(read_clock(CLOCK_PROCESS_CPUTIME_ID), DRTS_MS(40), 20 * SLACK);
}

static _Atomic int64_t latest;

// No task reads a time before one that another has published.
static void* compare_clocks(void* step) {
  for (int i = 0; i < 2000; i++) {
    work((intptr_t)step);
    const int64_t seen = latest;
    latest = now();
    EXPECT(now() >= seen);
  }
  return NULL;
}

static void note_time(int signal) {
  (void)signal;
  latest = now();
}

static void* await_timer(void* unused) {
  while (latest == 0) {
  }
  return unused;
}

// Two busy CPUs use 10 ms of CPU time in 5 ms.
static void time_the_process(void) {
  const int64_t began = now();
  signal(SIGPROF, note_time);
  EXPECT_OK(setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {0, 10000}}, NULL));
  const pthread_t other = start(0, await_timer, NULL);
  await_timer(NULL);
  join(other);
  EXPECT_FROM(latest - began, DRTS_MS(5), DRTS_US(300));
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  if (strcmp(argv[1], "pinned") == 0) {
    expect_ends((int[]){1, 1, 1, 3}, (int[]){10, 20, 30, 10});
  } else if (strcmp(argv[1], "global") == 0) {
    EXPECT_EQ(sysconf(_SC_NPROCESSORS_ONLN), 3);
    expect_ends((int[]){-1, -1, -1, -1}, (int[]){10, 10, 10, 20});
  } else if (strcmp(argv[1], "timer") == 0) {
    time_the_process();
  } else {
    const pthread_t other = start(0, compare_clocks, (void*)700);
    compare_clocks((void*)300);
    join(other);
  }
  return 0;
}
