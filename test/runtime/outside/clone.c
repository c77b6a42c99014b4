// A child of clone is a child of fork, even on a small stack: a wait for it is no deadlock.
// RUN: %cc %s -o %t
// RUN: env DRTS_OPTIONS=record=%t.rec %t 2>&1 | FileCheck %s --implicit-check-not=repeatable
// RUN: drts replay %t.rec -- %t 2>&1 | FileCheck %s
// CHECK: the child sent x, and exited with 7
//
// One that shares memory is reported.
// RUN: %exits 85 %virtual:strict=1 %t shared | grep 'clone starts a thread or a process outside'
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "testing.h"

static int send_late(void* fd) {
  usleep(20000);
  return write(*(int*)fd, "x", 1) == 1 ? 7 : 1;
}

int main(int argc, char** argv) {
  (void)argv;
  enum { kStack = 8192 };
  int ends[2];
  EXPECT_OK(pipe(ends));
  char* stack = mmap(NULL, kStack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  const pid_t child =
      clone(send_late, stack + kStack, SIGCHLD | (argc > 1 ? CLONE_VM : 0), &ends[1]);
  char letter = 0;
  int status = 0;
  EXPECT_EQ(read(ends[0], &letter, 1), 1);
  EXPECT_EQ(waitpid(child, &status, 0), child);
  printf("the child sent %c, and exited with %d\n", letter, WEXITSTATUS(status));
}
