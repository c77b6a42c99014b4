// A fiber that moves between threads is charged to the thread that runs it.
// RUN: %cc -O0 %s -o %t.plain && %cc -O2 %s -o %t
// RUN: %both-clocks --preempted %t
// RUN: test $(%hash-of '' %t) = $(%hash-of '' %t.plain)
// RUN: %if aarch64 %{ %cc -O2 %target-aarch64 %s -o %t.a && \
// RUN:   test $(%hash-of '' %run-aarch64 %t.a) = $(%hash-of '' %t.plain) %}
// RUN: %if riscv64 %{ %cc -O2 %target-riscv64 %s -o %t.r && \
// RUN:   test $(%hash-of '' %run-riscv64 %t.r) = $(%hash-of '' %t.plain) %}
#include <ucontext.h>

#include "testing.h"

static ucontext_t fiber, carrier;
static char stack[1 << 18];
static volatile unsigned sum;

#define STEP                        \
  for (int i = 0; i < 30000; i++) { \
    sum = sum * 3 + 1;              \
  }                                 \
  swapcontext(&fiber, &carrier);    \
  usleep(1)

static void run_fiber(void) {
  STEP;
  STEP;
  STEP;
  STEP;
  STEP;
  STEP;
}

static void* carry(void* argument) {
  const pthread_t other = start(2, interrupt_often, NULL);
  EXPECT_OK(swapcontext(&carrier, &fiber));
  join(other);
  return argument;
}

int main(void) {
  EXPECT_OK(getcontext(&fiber));
  fiber.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
  makecontext(&fiber, run_fiber, 0);
  // Each has a stack of another size, so that libc gives it other thread-local memory.
  for (int i = 0; i < 6; i++) {
    pthread_attr_t attributes;
    pthread_t thread;
    EXPECT_OK(pthread_attr_init(&attributes));
    EXPECT_OK(pthread_attr_setstacksize(&attributes, (size_t)256 << (10 + i)));
    EXPECT_OK(pthread_create(&thread, &attributes, carry, NULL));
    join(thread);
  }
}
