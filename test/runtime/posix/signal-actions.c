// The program sees its own signal actions and never the runtime's. A signal that a task sends
// itself comes at a fixed tick, so the run is still repeatable.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <signal.h>

#include "testing.h"

static volatile sig_atomic_t seen;

static void note(int number) {
  seen = number;
}

static void note_sender(int number, siginfo_t* info, void* context) {
  seen = context != NULL && info->si_pid == getpid() ? -number : 0;
}

int main(void) {
  struct sigaction action = {.sa_sigaction = note_sender, .sa_flags = SA_SIGINFO};
  struct sigaction old;
  EXPECT(signal(SIGTERM, note) == SIG_DFL);
  raise(SIGTERM);
  EXPECT_EQ(seen, SIGTERM);

  EXPECT_OK(sigaction(SIGTERM, &action, &old));
  EXPECT(old.sa_handler == note && (old.sa_flags & SA_SIGINFO) == 0);
  raise(SIGTERM);
  EXPECT_EQ(seen, -SIGTERM);

  __sysv_signal(SIGTERM, note);
  raise(SIGTERM);
  EXPECT_EQ(seen, SIGTERM);
  EXPECT(signal(SIGTERM, SIG_IGN) == SIG_DFL);
  raise(SIGTERM);

  EXPECT_ERRNO(sigaction(SIGKILL, &action, NULL), EINVAL);
  EXPECT_ERRNO(sigaction(NSIG, &action, NULL), EINVAL);
  EXPECT(signal(-1, note) == SIG_ERR);
  EXPECT(signal(SIGUSR1, SIG_ERR) == SIG_ERR);
}
