// The runtime learns where libc keeps a condition variable's clock, which an update may change.
// RUN: %cc %s -o %t && %hash-of '' %t > %t.hash
// DEFINE: %{libc} = clang -shared -fPIC %programs/other-libc.c -o %t.so
// RUN: for word in 0 7 9; do %{libc} -DMOVED_CONDITION=$word && \
// RUN:   %hash-of '' env LD_PRELOAD=%t.so %t | diff %t.hash - || exit 1; done
//
// It refuses a libc that it cannot make sense of, and names the cause.
// RUN: for name in pthread_cond pthread_mutex pthread_rwlock sem pthread_barrier; do \
// RUN:   %{libc} -DBLANK="\"${name}_init\"" && %exits 2 env LD_PRELOAD=%t.so %t 2>&1 \
// RUN:   | FileCheck %s -DNAME=$name || exit 1; done
// CHECK: ERROR: drts cannot run with this libc (glibc {{.*}}): the layout of [[NAME]]_t
#include "testing.h"

static void expect_wait_on(clockid_t clock) {
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_condattr_t attributes;
  pthread_cond_t condition;
  EXPECT_OK(pthread_condattr_init(&attributes));
  EXPECT_OK(pthread_condattr_setclock(&attributes, clock));
  EXPECT_OK(pthread_cond_init(&condition, &attributes));
  EXPECT_OK(pthread_mutex_lock(&mutex));
  for (int i = 0; i < 2; i++) {
    EXPECT_AFTER(DRTS_MS(1), clock, pthread_cond_timedwait(&condition, &mutex, &limit), ETIMEDOUT);
  }
  EXPECT_OK(pthread_mutex_unlock(&mutex));
}

int main(void) {
  expect_wait_on(CLOCK_MONOTONIC);
  expect_wait_on(CLOCK_REALTIME);
  return 0;
}
