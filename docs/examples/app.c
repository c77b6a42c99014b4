// A small program to try drts on. Two periodic tasks count their jobs in one variable, without a
// lock, so a preemption in the wrong place loses a count. The exit status is then 1.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <time.h>

struct Task {
  const char* name;
  int priority;
  long period_ns;
  int jobs;
  int steps;
  double estimate;
};

static int jobs_done;

static void add_period(struct timespec* time, long period_ns) {
  time->tv_nsec += period_ns;
  time->tv_sec += time->tv_nsec / 1000000000;
  time->tv_nsec %= 1000000000;
}

static void* run(void* argument) {
  struct Task* task = argument;
  pthread_setname_np(pthread_self(), task->name);
  const struct sched_param parameters = {.sched_priority = task->priority};
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);

  struct timespec release;
  clock_gettime(CLOCK_MONOTONIC, &release);
  for (int job = 0; job < task->jobs; job++) {
    add_period(&release, task->period_ns);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL);
    for (int step = 0; step < task->steps; step++) {
      task->estimate += (step - task->estimate) * 0.01;
    }
    jobs_done++;
  }
  return NULL;
}

int main(void) {
  struct Task control = {"control", 80, 1000000, 50, 10000, 0};
  struct Task planner = {"planner", 40, 10000000, 4, 200000, 0};
  pthread_t threads[2];
  pthread_create(&threads[0], NULL, run, &control);
  pthread_create(&threads[1], NULL, run, &planner);
  pthread_join(threads[0], NULL);
  pthread_join(threads[1], NULL);
  printf("%d of %d jobs were counted\n", jobs_done, control.jobs + planner.jobs);
  return jobs_done != control.jobs + planner.jobs;
}
