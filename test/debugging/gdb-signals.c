// gdb's commands run past the program's own signals, and stop at one that ends the run.
// RUN: %cc -O2 -g %s -o %t
// RUN: %exits 143 env DRTS_OPTIONS=clock=virtual:record=%t.rec %t
// RUN: %debug %s GDB %t.rec -- %t | FileCheck %s
#include <signal.h>
#include <time.h>

static volatile sig_atomic_t expiries;

static void count(int signal) {
  expiries += signal == SIGUSR1;
}

int main(void) {
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1};
  const struct itimerspec every_ms = {{0, 1000000}, {0, 1000000}};
  timer_t timer;
  signal(SIGUSR1, count);
  timer_create(CLOCK_MONOTONIC, &event, &timer);
  timer_settime(timer, 0, &every_ms, NULL);
  while (expiries < 4) {
  }
  // CHECK:      The run ends (signal) in main
  // CHECK-NEXT: gdb-signals.c:[[@LINE+1]]
  raise(SIGTERM);
  // GDB: drts tick 2500000
  // GDB: print expiries
  // CHECK:      main runs, at tick 25000
  // CHECK-NEXT: gdb-signals.c:[[@LINE-8]]
  // CHECK:      $1 = 2
}
