// daemon ends the run in the parent, with a summary that says so. The child goes on as a daemon.
// RUN: %cc %s -o %t
// RUN: %virtual:summary=%t.json %t 3>&1 2>&1 | FileCheck %s
// RUN: FileCheck %s --check-prefix=SUMMARY < %t.json
// SUMMARY: "repeatable": false
// SUMMARY: "ending": "exit"
// SUMMARY-NEXT: "status": 0
#include "testing.h"

int main(void) {
  // CHECK: WARNING: not repeatable at daemon.c:[[#@LINE+1]]: daemon goes on in a child
  EXPECT_OK(daemon(0, 0));
  EXPECT_EQ(getsid(0), getpid());
  join(start(1, interrupt_often, NULL));
  puts("lost");
  fflush(stdout);
  char folder[8];
  // CHECK-NOT: lost
  // CHECK: a daemon in /{{$}}
  dprintf(3, "a daemon in %s\n", getcwd(folder, sizeof folder));
}
