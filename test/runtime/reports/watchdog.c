// The watchdog names a call that keeps the CPU from other tasks in uninstrumented code.
// RUN: clang -O1 -c %programs/uninstrumented.c -o %t.o
// RUN: %cc %s %t.o -o %t
// DEFINE: %{watched} = timeout 60 %virtual:watchdog=40ms
//
// RUN: %exits 85 %{watched}:strict=1:summary=%t.json %t loop | FileCheck %s --check-prefix=LOOP
// RUN: grep '"spin_until keeps the CPU' %t.json
// RUN: %exits 85 %{watched}:strict=1:clock=real %t loop | FileCheck %s --check-prefix=LOOP
// RUN: %exits 85 %{watched}:strict=1 %t alarm | grep 'spin_until keeps the CPU'
// RUN: %exits 85 %{watched}:strict=1 %t child | grep 'spin_until keeps the CPU'
// RUN: %exits 85 %{watched}:strict=1 %t wait 50000 | grep 'ERROR.*nap_unseen waits in the kernel'
// RUN: %exits 85 %{watched}:strict=1 %t orphans | grep 'nap_unseen waits in the kernel'
//
// It says so once, and the wait is not cut short.
// RUN: %{watched}:summary=%t.json %t wait 500 2>&1 | FileCheck %s --check-prefix=WAIT
// RUN: grep '"repeatable": false' %t.json
//
// It leaves alone a sole task, instrumented code, and a program that changes its user.
// RUN: %{watched}:strict=1 %t alone && %{watched}:strict=1 %t compute
// RUN: %{watched}:strict=1:watchdog=0 %t wait 100
//
// It moves neither the schedule nor addresses.
// RUN: diff <(%hash-of watchdog=0 %t compute) <(%hash-of watchdog=40ms %t compute)
// RUN: diff <(%virtual:watchdog=0 %t compute) <(%{watched} %t compute)
#include <signal.h>
#include <sys/wait.h>

#include "testing.h"

void spin_until(const volatile int* flag);
void nap_unseen(long milliseconds);

static volatile int flag;

static void set_flag(int value) {
  flag = value;
}

static void* set_flag_later(void* argument) {
  sleep(10);
  set_flag(1);
  return argument;
}

static void* leave(void* argument) {
  return argument;
}

static void loop(void) {
  start(0, set_flag_later, NULL);
  start(1, set_flag_later, NULL);
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, NULL);
  // LOOP: ERROR: not repeatable at watchdog.c:[[#@LINE+1]]: spin_until keeps the CPU
  spin_until(&flag);
}

static void wait_twice(long milliseconds) {
  const pthread_t thread = start(1, set_flag_later, NULL);
  for (int i = 0; i < 2; i++) {
    // WAIT: WARNING: not repeatable at watchdog.c:[[#@LINE+2]]: nap_unseen waits in the kernel
    // WAIT-NOT: WARNING
    nap_unseen(milliseconds);
  }
  join(thread);
}

// The thread that was on watch gets the CPU from one that ends.
static void wait_after_exit(void) {
  const pthread_t first = start(0, leave, NULL);
  start(1, set_flag_later, NULL);
  join(first);
  nap_unseen(50000);
}

static void compute(void) {
  const pthread_t thread = start(1, set_flag_later, NULL);
  for (volatile int i = 0; i < 150000000; i = i + 1) {
  }
  EXPECT_OK(setuid(getuid()));
  join(thread);
  void* block = malloc(1 << 20);
  printf("%lx %p\n", thread, block);
  free(block);
}

int main(int argc, char** argv) {
  if (strcmp(argv[1], "loop") == 0) {
    loop();
  } else if (strcmp(argv[1], "alarm") == 0) {
    signal(SIGALRM, set_flag);
    alarm(1);
    spin_until(&flag);
  } else if (strcmp(argv[1], "child") == 0) {
    int status = 0;
    if (fork() == 0) {
      loop();
    }
    wait(&status);
    return WEXITSTATUS(status);
  } else if (strcmp(argv[1], "wait") == 0) {
    wait_twice(atol(argv[argc - 1]));
  } else if (strcmp(argv[1], "orphans") == 0) {
    wait_after_exit();
  } else if (strcmp(argv[1], "alone") == 0) {
    nap_unseen(150);
  } else {
    compute();
  }
}
