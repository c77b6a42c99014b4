// A handler runs on the task that the signal is for, at a poll, and at the same tick in every run.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// RUN: %cc -O0 %s -o %t.O0
// RUN: %t > %t.out && %t.O0 | diff %t.out -
// CHECK: interrupted after {{[1-9][0-9]+}} turns
#include <setjmp.h>
#include <signal.h>

#include "testing.h"

static volatile sig_atomic_t hits;
static pthread_t handled_by;
static siginfo_t last;
static int order[4];
static sigjmp_buf way_out;

static void note(int signal, siginfo_t* info, void* context) {
  (void)context;
  sigset_t mask;
  EXPECT_OK(pthread_sigmask(SIG_BLOCK, NULL, &mask));
  EXPECT(sigismember(&mask, signal));
  handled_by = pthread_self();
  last = *info;
  order[hits++ % 4] = info->si_value.sival_int;
  work(30000);
}

static void handle(int signal, int flags) {
  struct sigaction action = {.sa_sigaction = note, .sa_flags = SA_SIGINFO | flags};
  EXPECT_OK(sigaction(signal, &action, NULL));
  hits = 0;
}

static void mask(int how, int signal) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  EXPECT_OK(pthread_sigmask(how, &set, NULL));
}

static void* spin(void* argument) {
  long turns = 0;
  errno = EDOM;
  while (hits == 0) {
    turns++;
  }
  EXPECT_EQ(errno, EDOM);
  printf("interrupted after %ld turns\n", turns);
  return argument;
}

static void* unblock_and_spin(void* argument) {
  mask(SIG_UNBLOCK, SIGUSR1);
  return spin(argument);
}

static void* poke(void* target) {
  usleep(300);
  EXPECT_OK(target != NULL ? pthread_kill(*(pthread_t*)target, SIGUSR1) : kill(getpid(), SIGUSR1));
  EXPECT_EQ(hits, 0);
  return NULL;
}

static void leave(int signal) {
  siglongjmp(way_out, signal);
}

int main(void) {
  handle(SIGUSR1, 0);
  pthread_t spinner = start(0, spin, NULL);
  join(start(5, poke, &spinner));
  join(spinner);
  EXPECT(pthread_equal(handled_by, spinner) && last.si_code == SI_TKILL && last.si_pid == getpid());

  // One for the process goes to a task that does not block it.
  hits = 0;
  mask(SIG_BLOCK, SIGUSR1);
  spinner = start(0, unblock_and_spin, NULL);
  join(start(5, poke, NULL));
  join(spinner);
  EXPECT(pthread_equal(handled_by, spinner) && last.si_code == SI_USER);

  // Ordinary signals merge while they are blocked.
  hits = 0;
  sigset_t pending;
  EXPECT_OK(raise(SIGUSR1) | raise(SIGUSR1) | sigpending(&pending));
  EXPECT(sigismember(&pending, SIGUSR1) && hits == 0);
  mask(SIG_UNBLOCK, SIGUSR1);
  EXPECT_EQ(hits, 1);

  // Real-time ones queue, in order.
  handle(SIGRTMIN, 0);
  mask(SIG_BLOCK, SIGRTMIN);
  for (int i = 1; i <= 3; i++) {
    EXPECT_OK(sigqueue(getpid(), SIGRTMIN, (union sigval){.sival_int = i}));
  }
  mask(SIG_UNBLOCK, SIGRTMIN);
  EXPECT(hits == 3 && order[0] == 1 && order[1] == 2 && order[2] == 3);

  handle(SIGURG, SA_RESETHAND);
  EXPECT_OK(raise(SIGURG));
  EXPECT_OK(raise(SIGURG));
  EXPECT_EQ(hits, 1);
  EXPECT_EQ(pthread_kill(pthread_self(), NSIG), EINVAL);

  // A handler may leave a wait for good, again and again.
  signal(SIGALRM, leave);
  for (volatile int i = 0; i < 3; i++) {
    if (sigsetjmp(way_out, 1) == 0) {
      ualarm(200, 0);
      sleep(100);
      abort();
    }
  }
}
