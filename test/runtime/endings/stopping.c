// The usual ways to stop a program work: a signal that ends a sleep or posts a semaphore, and
// cancelling a periodic thread. The sleeps would outlast the time limit.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t sleep | FileCheck %s
// RUN: %both-clocks %t sleep busy | FileCheck %s
// RUN: %both-clocks %t post | FileCheck %s
// RUN: %both-clocks %t post busy | FileCheck %s
// CHECK: stopped
#include <semaphore.h>
#include <signal.h>
#include <sys/time.h>

#include "testing.h"

static sem_t stop;
static int cleaned_up;

static void on_signal(int number) {
  (void)number;
  sem_post(&stop);
}

static void clean_up(void* flag) {
  *(int*)flag = 1;
}

static void* run_periodically(void* unused) {
  pthread_cleanup_push(clean_up, &cleaned_up);
  for (;;) {
    usleep(1000);
  }
  pthread_cleanup_pop(0);
  return unused;
}

int main(int argc, char** argv) {
  sigset_t alarm_only;
  sigemptyset(&alarm_only);
  sigaddset(&alarm_only, SIGALRM);
  sigprocmask(SIG_BLOCK, &alarm_only, NULL);
  const pthread_t worker = argc > 2 ? start(1, run_periodically, NULL) : pthread_self();
  sigprocmask(SIG_UNBLOCK, &alarm_only, NULL);

  EXPECT_OK(sem_init(&stop, 0, 0));
  signal(SIGALRM, on_signal);
  ualarm(5000, 0);
  if (strcmp(argv[1], "sleep") == 0) {
    EXPECT_ERRNO(nanosleep(&(struct timespec){3600, 0}, NULL), EINTR);
  } else {
    EXPECT_OK(TEMP_FAILURE_RETRY(sem_wait(&stop)));
  }

  if (argc > 2) {
    EXPECT_OK(pthread_cancel(worker));
    EXPECT(join(worker) != NULL && cleaned_up);
  }
  puts("stopped");
}
