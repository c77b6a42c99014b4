// What lengthens the wait for a lock. In no run does 'fast' wait at all, since offsets keep it from
// the holder's critical section of 0.4 ms.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{trace} = env DRTS_OPTIONS=clock=virtual:trace=%t.trace %t
// DEFINE: %{fails} = %exits 1 drts analyze %t.trace | FileCheck %s --check-prefix
//
// RUN: %{trace} plain && drts analyze %t.trace | FileCheck %s --check-prefix=PLAIN
// PLAIN: fast schedulable {{.*}} 10.000 ms 0.10{{.}} ms 0.4{{..}} ms
// PLAIN: 'fast' can wait 0.4{{..}} ms for the lock 'state', which 'holder' takes at
// lock-waits.c:{{[0-9]+}} and holds for up to 0.4{{..}} ms.
//
// A slower model makes the section longer, as it does the jobs.
// RUN: %exits 1 drts analyze %t.trace --rate 0.25 | grep -E 'fast +may miss .* 0\.4.. ms +1\.6.. ms'
//
// A task in between leaves the holder so little of the CPU that the wait is longer than the whole
// run. If it leaves none, the wait has no bound.
// RUN: %{trace} busy && %{fails}=BUSY
// BUSY: fast may miss {{.*}} 0.10{{.}} ms 2{{..\....}} ms {{.*}} 150.000 ms
// RUN: %{trace} busy-always && %{fails}=ALWAYS
// ALWAYS: fast may miss {{.*}} no bound 0.1{{..}} ms no bound 150.000 ms
// ALWAYS: 'fast' can wait for ever for the lock 'state', {{.*}} since the lock has no priority
// inheritance.
// RUN: %exits 1 drts analyze %t.trace -o %t.json && %exits 1 drts analyze %t.json | grep -E 'fast +may miss'
//
// The holder sleeps for 3 ms in its section, with a lower priority or with a higher one.
// RUN: %{trace} sleeps && %{fails}=SLEEPS
// RUN: %{trace} sleeps-above && %{fails}=SLEEPS
// SLEEPS: fast may miss {{.*}} 0.10{{.}} ms 3.{{[04]..}} ms
//
// The holder has no loop of jobs, or is the thread of a timer.
// RUN: %{trace} once && drts analyze %t.trace | FileCheck %s --check-prefix=PLAIN
// RUN: %{trace} timer && drts analyze %t.trace | FileCheck %s --check-prefix=PLAIN
//
// The holder inherits the priority, but on its own CPU a higher task preempts it for 2 ms.
// RUN: %{trace} remote && %{fails}=REMOTE
// REMOTE: fast may miss {{.*}} 0.1{{..}} ms 2.4{{..}} ms
//
// Two holders on another CPU can both have the lock first.
// RUN: %{trace} remote-pair && drts analyze %t.trace | grep -E 'fast +schedulable .* 0\.1.. ms +1\.2.. ms'
//
// The inherited priority also holds up a task in between, which takes no lock.
// RUN: %{trace} inherits && drts analyze %t.trace | grep -E 'task-3 +schedulable .* 2\.0.. ms +0\.4.. ms'
// RUN: drts analyze %t.trace | grep "'task-3' can be held up for 0.4.. ms by the lock 'state'"
//
// The holder's turn may end in its section, and another ordinary task then gets one of 1 ms.
// RUN: %{trace} turns && drts analyze %t.trace | FileCheck %s --check-prefix=TURNS
// TURNS: fast schedulable {{.*}} 0.10{{.}} ms 1.4{{..}} ms
#include <signal.h>

#include "testing.h"

struct task {
  int priority;
  int64_t offset_us, work_us;
};

static pthread_mutex_t state;
static const char* scenario;
static int64_t origin;

static int is(const char* name) {
  return strncmp(scenario, name, strlen(name)) == 0;
}

static void sleep_until(int64_t time) {
  const struct timespec release = to_timespec(time);
  EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL));
}

static void hold(union sigval unused) {
  (void)unused;
  name_task("holder");
  EXPECT_OK(pthread_mutex_lock(&state));
  static int count;
  work(DRTS_US(is("timer") && ++count < 3 ? 100 : 400));
  if (is("sleeps")) {
    usleep(3000);
  }
  EXPECT_OK(pthread_mutex_unlock(&state));
}

static void* run_fast(void* unused) {
  name_task("fast");
  if (is("remote")) {
    pin(pthread_self(), 0);
  }
  drts_set_period(DRTS_MS(10), DRTS_MS(is("busy") ? 150 : 2), 0);
  for (int job = 0; job < 5; job++) {
    EXPECT_OK(pthread_mutex_lock(&state));
    EXPECT_OK(pthread_mutex_unlock(&state));
    work(DRTS_US(100));
    drts_wait_next_period();
  }
  return unused;
}

// With no work of its own, it is the holder.
static void* run_other(void* argument) {
  const struct task* task = argument;
  if (is("remote")) {
    pin(pthread_self(), 1);
  }
  for (int job = 0; job < (is("once") ? 1 : 4); job++) {
    sleep_until(origin + DRTS_US(task->offset_us) + job * DRTS_MS(10));
    task->work_us != 0 ? work(DRTS_US(task->work_us)) : hold((union sigval){});
  }
  return NULL;
}

static void start_timer(void) {
  timer_t timer;
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = hold};
  const struct itimerspec times = {to_timespec(DRTS_MS(10)), to_timespec(DRTS_MS(3))};
  EXPECT_OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
  EXPECT_OK(timer_settime(timer, 0, &times, NULL));
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  scenario = argv[1];
  origin = now();
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(
      &attributes, is("remote") || is("inherits") ? PTHREAD_PRIO_INHERIT : PTHREAD_PRIO_NONE);
  EXPECT_OK(pthread_mutex_init(&state, &attributes));

  struct task holder = {is("turns") ? 0 : is("sleeps-above") ? 30 : 10, 3000, 0};
  struct task other = {};
  if (is("remote-pair")) {
    other = (struct task){30, 6000, 0};
  } else if (is("busy")) {
    other = (struct task){15, 34000, is("busy-always") ? 10100 : 9970};
  } else if (is("remote") || is("inherits") || is("turns")) {
    other = (struct task){is("remote") ? 30 : is("inherits") ? 15 : 0, 6000, 2000};
  }
  pthread_t threads[3] = {start(20, run_fast, NULL)};
  int count = 1;
  if (is("timer")) {
    start_timer();
  } else {
    threads[count++] = start(holder.priority, run_other, &holder);
  }
  if (other.offset_us != 0) {
    threads[count++] = start(other.priority, run_other, &other);
  }
  while (count > 0) {
    join(threads[--count]);
  }
  return 0;
}
