// swapcontext, setcontext and the return from a context each set a signal mask.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK: 12 switches
#include <signal.h>
#include <sys/time.h>
#include <ucontext.h>

#include "testing.h"

static ucontext_t home, greens[2];
static char stacks[2][1 << 17];
static volatile int switches, handled;

static void switch_greens(int signal) {
  (void)signal;
  const int from = switches++ % 2;
  // NOLINTNEXTLINE(bugprone-signal-handler)
  switches < 12 ? swapcontext(&greens[from], &greens[1 - from]) : setcontext(&home);
}

static void spin(void) {
  work(DRTS_MS(50));
  EXPECT(!"a signal came");
}

static void count(int signal) {
  (void)signal;
  handled = handled + 1;
}

static void raise_blocked(int a, int b, int c, int d, int e, int f, int g) {
  EXPECT_EQ(a + b + c + d + e + f + g, 28);
  raise(SIGUSR1);
  work(DRTS_US(10));
  EXPECT_EQ(handled, 0);
}

static ucontext_t* prepare(int index) {
  EXPECT_OK(getcontext(&greens[index]));
  greens[index].uc_stack = (stack_t){.ss_sp = stacks[index], .ss_size = sizeof stacks[index]};
  greens[index].uc_link = &home;
  return &greens[index];
}

int main(void) {
  signal(SIGUSR1, count);
  sigaddset(&prepare(0)->uc_sigmask, SIGUSR1);
  makecontext(&greens[0], (void (*)(void))raise_blocked, 7, 1, 2, 3, 4, 5, 6, 7);
  EXPECT_OK(swapcontext(&home, &greens[0]));
  work(DRTS_US(10));
  EXPECT_EQ(handled, 1);

  makecontext(prepare(0), spin, 0);
  makecontext(prepare(1), spin, 0);
  signal(SIGALRM, switch_greens);
  EXPECT_OK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 300}, {0, 300}}, NULL));
  EXPECT_OK(swapcontext(&home, &greens[0]));
  printf("%d switches\n", switches);
}
