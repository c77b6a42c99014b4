// A fault in the handler of a fault kills the program, as in Linux, and leaves a summary.
// RUN: %cc %s -o %t
// RUN: rm -f %t.json; %exits 139 %virtual:summary=%t.json %t | FileCheck %s
// RUN: grep '"ending": "signal"' %t.json
// CHECK: blocked
// CHECK-NOT: blocked
#include <signal.h>

#include "testing.h"

static int* volatile nowhere;

static void crash(int signal) {
  sigset_t mask;
  EXPECT_OK(sigprocmask(SIG_BLOCK, NULL, &mask));
  EXPECT(sigismember(&mask, signal));
  EXPECT_EQ(write(STDOUT_FILENO, "blocked\n", 8), 8);
  *nowhere = 2;
}

int main(void) {
  signal(SIGSEGV, crash);
  *nowhere = 1;
}
