// A static that is only ever set to one value is not folded to it, which would hide the race.
// RUN: %same-at-every-level %s | FileCheck --match-full-lines %s
// CHECK: crashed
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static void (*handler)(void);

static void handle(void) {
  puts("handled");
}

void initialize(void) {
  handler = handle;
}

static void on_crash(int signal) {
  (void)signal;
  puts("crashed");  // NOLINT(bugprone-signal-handler)
  exit(0);          // NOLINT(bugprone-signal-handler)
}

int main(void) {
  signal(SIGSEGV, on_crash);
  handler();
}
