// syscall() reaches the same model as libc's wrappers, or says that it does not.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
// RUN: %virtual %t unmodelled 2>&1 | FileCheck %s
#include <signal.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>

#include "testing.h"

// Older programs have their own, which must not be taken for drts's.
pid_t gettid(void) {
  return (pid_t)syscall(SYS_gettid);
}

static int ends[2];
static volatile sig_atomic_t signals;

static void count_signal(int signal) {
  signals = signals + (signal == SIGUSR1);
}

static void* write_later(void* argument) {
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC,
               syscall(SYS_nanosleep, &(struct timespec){0, DRTS_US(100)}, NULL), 0);
  EXPECT_EQ(syscall(SYS_write, ends[1], "abc", 3), 3);
  EXPECT_AFTER(DRTS_MS(1), CLOCK_MONOTONIC,
               syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, TIMER_ABSTIME, &limit, NULL), 0);
  EXPECT_OK(syscall(SYS_tgkill, syscall(SYS_getpid), *(pid_t*)argument, SIGUSR1));
  return NULL;
}

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "unmodelled") == 0) {
    // CHECK: not repeatable at raw-system-calls.c:[[#@LINE+1]]: syscall(SYS_io_uring_enter) bypasses
    EXPECT_EQ(syscall(SYS_io_uring_enter, -1, 0, 0, 0, NULL, 0), -1);
    return 0;
  }
  struct timespec time;
  EXPECT_OK(syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &time));
  EXPECT_EQ(time.tv_sec, 1000);
  EXPECT_ERRNO(syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, &(struct timespec){0, -1}, NULL),
               EINVAL);
  EXPECT_ERRNO(syscall(SYS_close, -1), EBADF);
  EXPECT_ERRNO(syscall(SYS_fsync, -1), EBADF);

  char bytes[8];
  pid_t id = gettid();
  signal(SIGUSR1, count_signal);
  EXPECT_OK(syscall(SYS_pipe2, ends, 0));
  const pthread_t thread = start(1, write_later, &id);
  EXPECT_EQ(syscall(SYS_read, ends[0], bytes, sizeof bytes), 3);
  while (signals == 0) {
  }
  join(thread);

  const long timer = syscall(SYS_timerfd_create, CLOCK_MONOTONIC, 0);
  const struct itimerspec setting = {.it_value = {0, DRTS_MS(2)}};
  EXPECT_OK(syscall(SYS_timerfd_settime, timer, 0, &setting, NULL));
  const int64_t began = now();
  EXPECT_EQ(syscall(SYS_read, timer, bytes, sizeof bytes), sizeof bytes);
  EXPECT_FROM(now() - began, DRTS_MS(2) - SLACK, 2 * SLACK);
}
