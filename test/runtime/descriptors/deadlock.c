// A wait for a pipe that no task will write is a deadlock, with its source line.
// RUN: %cc %s -o %t
// RUN: %both-clocks --status 86 %t | FileCheck %s
#include "testing.h"

int main(void) {
  int ends[2];
  char byte = 0;
  EXPECT_OK(pipe(ends));
  // CHECK: main waits for a pipe at deadlock.c:[[@LINE+1]]
  return (int)read(ends[0], &byte, 1);
}
