// A task that runs on another's kernel thread keeps all that is its own.
// RUN: %cc %s -o %t -lm
// RUN: %both-clocks --preempted %t > %t.out
// RUN: %if x86_64-host %{ grep -E '"user_switches": [0-9]{3}' %t.out %}
// RUN: %virtual:user_switch=off:summary=%t.json %t && grep '"user_switches": 0,' %t.json
// RUN: %if aarch64 %{ %cc %target-aarch64 %s -o %t.a -lm && %virtual:summary=%t.json %run-aarch64 %t.a %}
// RUN: %if aarch64 %{ grep -E '"user_switches": [0-9]{3}' %t.json %}
// RUN: %if riscv64 %{ %cc %target-riscv64 %s -o %t.r -lm && %virtual:summary=%t.json %run-riscv64 %t.r %}
// RUN: %if riscv64 %{ grep -E '"user_switches": [0-9]{3}' %t.json %}
#include <fenv.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "testing.h"

enum { kTasks = 4 };
static const int kModes[kTasks] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
static __thread long own_number;
static volatile long double third = 3;

static void take_turns(long number) {
  const pthread_t handle = pthread_self();
  const pid_t id = gettid();
  for (int i = 0; i < 50; i++) {
    const volatile double kept = (double)(number + i);
    const double in_register = kept * 2;
    errno = (int)number;
    i % 10 == 0 ? work(DRTS_US(1100)) : (void)sched_yield();
    EXPECT(errno == number && own_number == number && pthread_self() == handle);
    EXPECT(gettid() == id && syscall(SYS_gettid) == id && in_register == kept * 2);
    EXPECT_EQ(fegetround(), kModes[number]);
    EXPECT_EQ(fetestexcept(FE_DIVBYZERO), number == 1 ? FE_DIVBYZERO : 0);
  }
}

static void expect_name(const char* name) {
  char shown[16] = "";
  EXPECT(pthread_getname_np(pthread_self(), shown, sizeof shown) == 0 && strcmp(shown, name) == 0);
  sched_yield();
  EXPECT(prctl(PR_GET_NAME, shown) == 0 && strcmp(shown, name) == 0);
  sched_yield();
  FILE* const file = fopen("/proc/thread-self/comm", "r");
  EXPECT(fscanf(file, "%15s", shown) == 1 && strcmp(shown, name) == 0 && fclose(file) == 0);
  sched_yield();
  char link[64] = "";
  EXPECT(readlink("/proc/thread-self", link, sizeof link - 1) > 0);
  EXPECT(strtol(strrchr(link, '/') + 1, NULL, 10) == gettid());
}

static void* run(void* argument) {
  const long number = own_number = (long)argument;
  const char name[] = {'t', (char)('0' + number), '\0'};
  EXPECT_OK(fesetround(kModes[number]) | feclearexcept(FE_ALL_EXCEPT));
  if (number == 1) {
    third = 1 / (third - 3);
  }
  take_turns(number);
  name_task(name);
  take_turns(number);
  expect_name(name);

  sigset_t mask;
  EXPECT_OK(sigemptyset(&mask) | sigaddset(&mask, SIGUSR1));
  EXPECT_OK(pthread_sigmask(number % 2 != 0 ? SIG_BLOCK : SIG_UNBLOCK, &mask, NULL));
  const int niceness = getpriority(PRIO_PROCESS, 0);
  const int wanted = number == 2 && niceness < 19 ? niceness + 1 : niceness;
  EXPECT(number != 2 || setpriority(PRIO_PROCESS, 0, wanted) == 0);
  take_turns(number);
  EXPECT(pthread_sigmask(SIG_BLOCK, NULL, &mask) == 0 && sigismember(&mask, SIGUSR1) == number % 2);
  EXPECT_EQ(getpriority(PRIO_PROCESS, 0), wanted);
  return NULL;
}

int main(void) {
  pthread_t threads[kTasks];
  for (long i = 0; i < kTasks; i++) {
    threads[i] = start(0, run, (void*)i);  // NOLINT(performance-no-int-to-ptr)
  }
  for (int i = 0; i < kTasks; i++) {
    join(threads[i]);
  }
}
