// A timer's signal releases the task that takes it, and interrupts those above that one.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// RUN: for way in sigwait handler; do \
// RUN:   env DRTS_OPTIONS=clock=virtual:trace=%t.trace %t $way && %exits 1 drts analyze %t.trace \
// RUN:     | FileCheck %s --implicit-check-not='does not model' || exit 1; done
// CHECK:      control schedulable fifo 20 5.000 ms 1.50{{.}} ms 7{{...}} ns
// CHECK-NEXT: main    missed ordinary {{.*}} 1.000 ms
#include <signal.h>
#include <sys/time.h>

#include "testing.h"

static void* control(void* unused) {
  name_task("control");
  drts_set_period(DRTS_MS(5), 0, 0);
  for (int job = 0; job < 6; job++) {
    work(DRTS_US(1500));
    drts_wait_next_period();
  }
  return unused;
}

static void sample(int signal) {
  (void)signal;
  work(DRTS_US(50));
}

int main(int argc, char** argv) {
  sigset_t alarm, none;
  sigemptyset(&none);
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGALRM);
  sigprocmask(SIG_BLOCK, &alarm, NULL);
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = sample}, NULL);
  const pthread_t thread = start(20, control, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
  for (int job = 0; job < 24; job++) {
    if (argc > 1 && strcmp(argv[1], "handler") == 0) {
      sigsuspend(&none);
    } else {
      sample(sigwaitinfo(&alarm, NULL));
    }
  }
  join(thread);
}
