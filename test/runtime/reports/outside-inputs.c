// What comes from outside the schedule marks the run, and what is the same every time does not.
// RUN: %cc %s -o %t
// RUN: %virtual %t 2>&1 | FileCheck %s --implicit-check-not=WARNING
// RUN: %exits 85 %virtual:summary=%t.json %t barrier | FileCheck %s --check-prefix=BARRIER
// RUN: FileCheck %s --check-prefix=SUMMARY < %t.json
// BARRIER: ERROR: unsupported: pthread_barrier_init was called for a barrier that is shared
// SUMMARY: "repeatable": false
// SUMMARY: "ending": "unsupported"
#include <fcntl.h>
#include <linux/futex.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "testing.h"

static volatile sig_atomic_t handled;

static void note(int number) {
  handled = number;
}

static void read_from(int fd) {
  char byte;
  EXPECT_EQ(read(fd, &byte, 1), 1);
}

static void* signal_main(void* main_thread) {
  pthread_kill(*(pthread_t*)main_thread, SIGUSR1);
  return NULL;
}

static void wait_for_another_process(void) {
  sem_t* shared =
      mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  EXPECT_OK(sem_init(shared, 1, 0));
  if (fork() == 0) {
    _exit(sem_post(shared));
  }
  EXPECT_OK(sem_wait(shared));
  EXPECT(wait(NULL) > 0);
}

int main(int argc, char** argv) {
  if (argc > 1) {
    pthread_barrierattr_t attributes;
    pthread_barrier_t barrier;
    pthread_barrierattr_init(&attributes);
    pthread_barrierattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    return pthread_barrier_init(&barrier, &attributes, 2);
  }
  int ends[2];
  EXPECT_OK(pipe(ends));
  EXPECT_EQ(write(ends[1], "ab", 2), 2);
  read_from(open(argv[0], O_RDONLY));
  read_from(open("/dev/zero", O_RDONLY));
  read_from(ends[0]);
  // CHECK: WARNING: not repeatable at outside-inputs.c:{{.*}} /dev/urandom
  read_from(open("/dev/urandom", O_RDONLY));

  // CHECK: WARNING: not repeatable: a signal handler ran at a time that drts did not choose
  pthread_t self = pthread_self();
  signal(SIGUSR1, note);
  join(start(0, signal_main, &self));
  EXPECT_EQ(handled, SIGUSR1);

  // CHECK: WARNING: {{.*}} read from a pipe
  read_from(ends[0]);

  // CHECK: WARNING: {{.*}} a clock that is not virtual
  clockid_t clock;
  EXPECT_OK(pthread_getcpuclockid(self, &clock));
  read_clock(clock);

  // CHECK: WARNING: {{.*}} a raw system call
  EXPECT_OK(syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &(struct timespec){0}));
  // CHECK: WARNING: {{.*}} a futex operation other than wait and wake
  EXPECT_OK(syscall(SYS_futex, &ends[0], FUTEX_REQUEUE_PRIVATE, 1, 1, &ends[1]));

  // CHECK: WARNING: {{.*}} shared with other processes
  EXPECT(sem_open("/drts-test-has-no-such-semaphore", 0) == SEM_FAILED);
  EXPECT_EQ(errno, ENOENT);
  wait_for_another_process();
}
