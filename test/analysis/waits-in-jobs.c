// A job that waits past its deadline is a miss, with or without a period in the model, and whether
// the run has the model or only the analysis.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// RUN: echo '{"version": 1, "tasks": {"main": {"period": "1ms"}}}' > %t.model
// RUN: echo '{"version": 1, "tasks": {"main": {"period": "1ms", "deadline": "5ms"}}}' > %t.loose
// DEFINE: %{run} = drts run --clock virtual --trace %t.trace
// DEFINE: %{missed} = grep -E 'main +missed'
//
// RUN: for way in sleep timerfd sigwait condition semaphore; do \
// RUN:   %{run} -- %t $way 3500 && %exits 1 drts analyze %t.trace | %{missed} \
// RUN:   && %exits 1 drts analyze %t.trace --model %t.model | %{missed} \
// RUN:   && %exits 1 drts analyze %t.trace --model %t.model --rate 2 | %{missed} \
// RUN:   && %{run} --model %t.model -- %t $way 3500 && %exits 1 drts analyze %t.trace | %{missed} \
// RUN:   && %{run} --model %t.model -- %t $way 200 && drts analyze %t.trace \
// RUN:   && %{run} -- %t $way 0 && drts analyze %t.trace | grep -E 'main +schedulable' \
// RUN:   || exit 1; done
//
// A longer deadline in the model allows the wait, though there is no bound if every job makes it.
// RUN: %{run} --model %t.loose -- %t sleep 3500 2>&1 | grep ' 0 deadline misses'
// RUN: %{run} -- %t sleep 3500 && %exits 1 drts analyze %t.trace --model %t.loose \
// RUN:   | grep -E 'main +may miss .* no bound'
//
// A time-out that is always as far off is no period.
// RUN: %{run} -- %t guard 3500 && drts analyze %t.trace | grep -E 'main +no deadline'
//
// RUN: sed s/1ms/500us/ %t.model > %t.faster
// RUN: %{run} --model %t.faster -- %t sleep 0
// RUN: %exits 1 drts analyze %t.trace | grep "'main' ran every 1.000 ms on average"
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/timerfd.h>

#include "testing.h"

static const char* way;

static int is(const char* name) {
  return strcmp(way, name) == 0;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  way = argv[1];
  const struct timespec sensor = to_timespec(DRTS_US(strtol(argv[2], NULL, 10)));
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t stop = PTHREAD_COND_INITIALIZER;
  sem_t never;
  sem_init(&never, 0, 0);
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGALRM);
  sigprocmask(SIG_BLOCK, &alarm, NULL);
  const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  if (is("timerfd")) {
    timerfd_settime(timer, 0, &(struct itimerspec){{0, DRTS_MS(1)}, {0, DRTS_MS(1)}}, NULL);
  } else if (is("sigwait")) {
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
  }

  int64_t next = now();
  pthread_mutex_lock(&mutex);
  for (int job = 0; job < 40; job++) {
    next = (is("guard") ? now() : next) + DRTS_MS(1);
    const struct timespec until = to_timespec(next);
    uint64_t expiries;
    if (is("timerfd")) {
      EXPECT(read(timer, &expiries, sizeof expiries) > 0);
    } else if (is("sigwait")) {
      sigwaitinfo(&alarm, NULL);
    } else if (is("sleep")) {
      clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
    } else if (is("semaphore")) {
      sem_clockwait(&never, CLOCK_MONOTONIC, &until);
    } else {
      pthread_cond_clockwait(&stop, &mutex, CLOCK_MONOTONIC, &until);
    }
    work(DRTS_US(50));
    if (job == 10 && sensor.tv_nsec != 0) {
      ppoll(NULL, 0, &sensor, NULL);
    }
  }
}
