// The signal of a timer on the process's CPU time goes to the task that used the time.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <signal.h>
#include <sys/time.h>

#include "testing.h"

static volatile pthread_t taker;

static void note_taker(int signal) {
  (void)signal;
  taker = pthread_self();  // NOLINT(bugprone-signal-handler)
}

static void* use_cpu(void* argument) {
  const int timers[] = {ITIMER_PROF, ITIMER_VIRTUAL};
  for (int i = 0; i < 2; i++) {
    taker = 0;
    EXPECT_OK(setitimer(timers[i], &(struct itimerval){.it_value.tv_usec = 1000}, NULL));
    work(DRTS_MS(2));
    EXPECT(taker == pthread_self());
  }
  return argument;
}

int main(void) {
  signal(SIGPROF, note_taker);
  signal(SIGVTALRM, note_taker);
  join(start(1, use_cpu, NULL));
}
