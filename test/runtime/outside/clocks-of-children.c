// A parent's clock and its child's do not part.
// RUN: %cc %s -o %t
//
// A wait for a fork ends when the child's own clock did, in every run.
// RUN: %both-clocks %t fork
//
// For another program it takes real time. That is an input, if the clock was read before.
// RUN: %virtual %t shell 2>&1 | FileCheck --check-prefix=SHELL %s
// SHELL: not repeatable at {{.*}}: system takes input from outside
//
// On the virtual clock, neither leaps over a sleep while the other lives.
// RUN: %virtual timeout 60 %t signal 2>&1 | FileCheck --check-prefix=SIGNAL %s
// SIGNAL-DAG: not repeatable at {{.*}}: kill takes input from outside
// SIGNAL-DAG: the child was still asleep
#include <signal.h>
#include <sys/wait.h>

#include "testing.h"

int main(int argc, char** argv) {
  const int64_t began = now();
  int status = 0;
  if (strcmp(argv[argc - 1], "shell") == 0) {
    EXPECT_OK(system("sleep 0.05"));  // NOLINT(cert-env33-c)
    EXPECT(now() - began >= DRTS_MS(50));
  } else if (strcmp(argv[argc - 1], "fork") == 0) {
    if (fork() == 0) {
      _exit(usleep(7000));
    }
    EXPECT(wait(&status) > 0 && status == 0);
    EXPECT_FROM(now() - began, DRTS_MS(7), SLACK);
  } else {
    const pid_t child = fork();
    if (child == 0) {
      _exit((int)sleep(1000));
    }
    usleep(100000);
    EXPECT_OK(kill(child, SIGKILL));
    EXPECT(wait(&status) == child && WIFSIGNALED(status));
    puts("the child was still asleep");
  }
}
