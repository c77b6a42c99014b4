// POSIX timers, interval timers and alarms run in virtual time, on every kind of clock.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <semaphore.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>

#include "testing.h"

static volatile sig_atomic_t hits;
static volatile int64_t hit_at;
static sem_t called;

static void count(int signal) {
  hits += signal != 0;
  hit_at = now();
}

static void call_back(union sigval value) {
  hit_at = now();
  EXPECT_OK(sem_post(value.sival_ptr));
}

static timer_t start_timer(clockid_t clock, struct sigevent* event, int64_t value, int64_t every) {
  timer_t timer;
  EXPECT_OK(timer_create(clock, event, &timer));
  EXPECT_OK(
      timer_settime(timer, 0, &(struct itimerspec){to_timespec(every), to_timespec(value)}, NULL));
  return timer;
}

static void overruns(void) {
  sigset_t set;
  siginfo_t info;
  sigemptyset(&set);
  sigaddset(&set, SIGRTMIN);
  EXPECT_OK(sigprocmask(SIG_BLOCK, &set, NULL));
  struct sigevent event = {
      .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = 9};
  const int64_t began = now();
  timer_t timer = start_timer(CLOCK_REALTIME, &event, DRTS_US(500), DRTS_US(500));
  EXPECT_EQ(sigwaitinfo(&set, &info), SIGRTMIN);
  EXPECT_FROM(now() - began, DRTS_US(500), SLACK);
  EXPECT(info.si_code == SI_TIMER && info.si_value.sival_int == 9 && timer_getoverrun(timer) == 0);
  usleep(2200);
  EXPECT_EQ(sigwaitinfo(&set, &info), SIGRTMIN);
  EXPECT(info.si_overrun == 3 && timer_getoverrun(timer) == 3);
  EXPECT_OK(timer_delete(timer));
  EXPECT_ERRNO(timer_getoverrun(timer), EINVAL);
}

static void threads(void) {
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_ptr = &called};
  event.sigev_notify_function = call_back;
  EXPECT_OK(sem_init(&called, 0, 0));
  const int64_t began = now();
  timer_t timer = start_timer(CLOCK_MONOTONIC, &event, DRTS_US(400), DRTS_US(400));
  for (int i = 1; i <= 3; i++) {
    EXPECT_OK(sem_wait(&called));
    EXPECT_FROM(hit_at - began, i * DRTS_US(400), SLACK);
  }
  EXPECT_OK(timer_delete(timer));
}

static void interval_timers(void) {
  signal(SIGALRM, count);
  const int64_t began = now();
  EXPECT_OK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 300}, {0, 300}}, NULL));
  while (hits < 4) {
  }
  EXPECT_FROM(hit_at - began, DRTS_US(1200), SLACK);
  EXPECT_EQ(alarm(7), 1);
  EXPECT_EQ(alarm(0), 7);
}

// Sleep does not count.
static void cpu_time(void) {
  clockid_t clock;
  hits = 0;
  EXPECT_OK(pthread_getcpuclockid(pthread_self(), &clock));
  const int64_t began = read_clock(clock);
  timer_t timer = start_timer(clock, NULL, DRTS_MS(1), 0);
  EXPECT_OK(usleep(3000));
  while (hits == 0) {
  }
  EXPECT_FROM(read_clock(CLOCK_THREAD_CPUTIME_ID) - began, DRTS_MS(1), DRTS_US(300));
  EXPECT_OK(timer_delete(timer));

  signal(SIGPROF, count);
  EXPECT_OK(setitimer(ITIMER_PROF, &(struct itimerval){{0, 0}, {0, 500}}, NULL));
  while (hits == 1) {
  }
  struct rusage usage;
  EXPECT_OK(getrusage(RUSAGE_SELF, &usage));
  EXPECT_FROM(read_clock(CLOCK_PROCESS_CPUTIME_ID) - DRTS_US(usage.ru_utime.tv_usec), 0, SLACK);
}

int main(void) {
  overruns();
  threads();
  interval_timers();
  cpu_time();
  EXPECT_ERRNO(clock_settime(CLOCK_REALTIME, &(struct timespec){1, 0}), EPERM);
}
