// A fatal signal from within ends the run at its virtual time, whichever task runs, and repeats.
// RUN: %cc %s -o %t
// RUN: %both-clocks --status 142 --preempted %t alarm | FileCheck %s
// RUN: %both-clocks --status 141 %t pipe
// RUN: %both-clocks --status 139 %t blocked
// CHECK: "virtual_ns": 20{{[0-9][0-9][0-9][0-9][0-9]}},
#include <signal.h>

#include "testing.h"

static void* hog(void* argument) {
  for (;;) {
    work(1000);
  }
  return argument;
}

int main(int argc, char** argv) {
  int ends[2];
  if (strcmp(argv[1], "alarm") == 0) {
    ualarm(2000, 0);
    start(9, interrupt_often, NULL);
    join(start(5, hog, NULL));
  }
  if (strcmp(argv[1], "blocked") == 0) {
    sigset_t all;
    sigfillset(&all);
    signal(SIGSEGV, _exit);
    EXPECT_OK(sigprocmask(SIG_BLOCK, &all, NULL));
    EXPECT(sigprocmask(SIG_BLOCK, NULL, &all) == 0 && sigismember(&all, SIGSEGV));
    *(volatile int*)argv[argc] = 0;
  }
  EXPECT_OK(pipe(ends));
  EXPECT_OK(close(ends[0]));
  signal(SIGPIPE, SIG_IGN);
  EXPECT_ERRNO(write(ends[1], "x", 1), EPIPE);
  signal(SIGPIPE, SIG_DFL);
  return (int)write(ends[1], "x", 1);
}
