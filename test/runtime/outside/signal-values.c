// A signal from outside brings the whole of its value, in a replay too.
// RUN: %cc %s -o %t
// RUN: %virtual:record=%t.rec %t && %virtual:replay=%t.rec:strict=1 %t
#include <signal.h>

#include "testing.h"

int main(void) {
  sigset_t set;
  siginfo_t info;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  EXPECT_OK(sigprocmask(SIG_BLOCK, &set, NULL));
  if (fork() == 0) {
    _exit(sigqueue(getppid(), SIGUSR1, (union sigval){.sival_ptr = &set}));
  }
  EXPECT_EQ(sigwaitinfo(&set, &info), SIGUSR1);
  EXPECT(info.si_value.sival_ptr == &set);
}
