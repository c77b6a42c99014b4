// A peer sends a signal and then some data. The handler has run by the time the data is read.
// RUN: %cc %s -o %t
// RUN: %virtual %t
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "testing.h"

static volatile sig_atomic_t handled;

static void count(int signal) {
  handled = handled + (signal == SIGUSR1);
}

int main(void) {
  int ends[2];
  char byte = 0;
  EXPECT_OK(pipe(ends));
  signal(SIGUSR1, count);
  for (int round = 1; round <= 3; round++) {
    const pid_t child = fork();
    if (child == 0) {
      EXPECT_OK(kill(getppid(), SIGUSR1));
      EXPECT_EQ(write(ends[1], &byte, 1), 1);
      _exit(0);
    }
    // drts does not model this form of the call, and so does not look outside during it.
    EXPECT_OK(syscall(SYS_waitid, P_PID, child, NULL, WEXITED, NULL));
    EXPECT_EQ(read(ends[0], &byte, 1), 1);
    EXPECT_EQ(handled, round);
  }
}
