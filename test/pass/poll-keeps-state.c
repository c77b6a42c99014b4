// A preemption leaves the x87 stack and a leaf function's locals alone, and a backtrace leads from
// it through the polling function. That holds for both forms of a poll, and in a shared library.
// DEFINE: %{check} = DRTS_OPTIONS=clock=virtual %t | FileCheck %s
// RUN: drts-clang -O2 -rdynamic %s -o %t && %{check}
// RUN: drts-clang -Os -rdynamic %s -o %t && %{check}
// RUN: drts-clang -O2 -fPIC -shared %s -o %t.so && drts-clang %t.so -o %t && %{check}
// CHECK: sums 2000000 2000000
// CHECK-NEXT: traced through add_long add_in_memory main
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "../hazards/Inputs/interrupter.h"

enum { kTimes = 2000000, kFrames = 32 };

static volatile long double one = 1;
static pthread_t main_thread;
static const char* const kNames[] = {"add_long", "add_in_memory", "main"};
static int traced[3];

// Runs in the main thread, when it resumes at the poll where it was preempted.
// NOLINTBEGIN(bugprone-signal-handler): drts runs handlers outside libc.
static void trace(int signal) {
  (void)signal;
  void* frames[kFrames];
  const int depth = backtrace(frames, kFrames);
  for (int i = 0; i < depth; i++) {
    Dl_info symbol;
    if (dladdr(frames[i], &symbol) && symbol.dli_sname) {
      for (int name = 0; name < 3; name++) {
        traced[name] |= strcmp(symbol.dli_sname, kNames[name]) == 0;
      }
    }
  }
}
// NOLINTEND(bugprone-signal-handler)

static void disturb(void) {
  static int calls;
  volatile long double other = one * 3 + one;
  if (other == 4 && ++calls % 50 == 0) {
    pthread_kill(main_thread, SIGUSR1);
  }
}

__attribute__((noinline)) long double add_long(void) {
  long double sum = 0;
  while (sum < kTimes) {
    sum += one;
  }
  return sum;
}

__attribute__((noinline)) long add_in_memory(void) {
  volatile long sums[8] = {0};
  for (int i = 0; sums[7] < kTimes / 8; i++) {
    sums[i % 8]++;
  }
  return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7];
}

int main(void) {
  void* frame;
  backtrace(&frame, 1);  // Loads the unwinder.
  main_thread = pthread_self();
  signal(SIGUSR1, trace);
  interrupt_with(disturb);
  const long double first = add_long();
  printf("sums %.0Lf %ld\ntraced through", first, add_in_memory());
  for (int name = 0; name < 3; name++) {
    printf(" %s", traced[name] ? kNames[name] : "?");
  }
  puts("");
}
