// A raw futex waits and wakes under the scheduler, and other system calls pass through.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <linux/futex.h>
#include <sys/syscall.h>

#include "testing.h"

static int word;
static int woken;

static long futex(int operation, int value, const struct timespec* time) {
  return syscall(SYS_futex, &word, operation, value, time, NULL, FUTEX_BITSET_MATCH_ANY);
}

static void* await(void* argument) {
  EXPECT_OK(futex(FUTEX_WAIT_PRIVATE, 0, NULL));
  woken++;
  return argument;
}

int main(void) {
  EXPECT_ERRNO(futex(FUTEX_WAIT, 1, NULL), EAGAIN);
  EXPECT_ERRNO(futex(FUTEX_WAIT, 0, &(struct timespec){.tv_sec = -1}), EINVAL);
  const struct timespec span = to_timespec(DRTS_US(100));
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC, futex(FUTEX_WAIT, 0, &span), -1);
  EXPECT_EQ(errno, ETIMEDOUT);
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC, futex(FUTEX_WAIT_BITSET, 0, &limit), -1);
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME,
               futex(FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0, &limit), -1);

  const pthread_t threads[] = {start(1, await, NULL), start(1, await, NULL), start(1, await, NULL)};
  EXPECT_EQ(futex(FUTEX_WAKE_PRIVATE, 1, NULL), 1);
  EXPECT_EQ(woken, 1);
  EXPECT_EQ(futex(FUTEX_WAKE_PRIVATE, INT32_MAX, NULL), 2);
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }

  EXPECT_EQ(syscall(SYS_getpid), getpid());
  EXPECT_ERRNO(syscall(SYS_close, -1), EBADF);
}
