// sigwait and its kin take signals in virtual time, and a handler interrupts what POSIX says it
// does.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/signalfd.h>

#include "testing.h"

enum { kDelay = 300000 };
static pthread_t main_thread;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static volatile sig_atomic_t hits;
static int ends[2];

static void count(int signal) {
  hits += signal == SIGUSR1;
}

static void* send_later(void* signal) {
  usleep(kDelay / 1000);
  EXPECT_OK(pthread_kill(main_thread, (int)(intptr_t)signal));
  return NULL;
}

static void expect(int signal) {
  EXPECT_OK(pthread_detach(start(5, send_later, (void*)(intptr_t)signal)));  // NOLINT(*-int-to-ptr)
}

static void* hold_and_write(void* argument) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  usleep(2 * kDelay / 1000);
  EXPECT_EQ(hits, 1);
  EXPECT_EQ(write(ends[1], "x", 1), 1);
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  return argument;
}

static void handle(int flags) {
  const struct sigaction action = {.sa_handler = count, .sa_flags = flags};
  EXPECT_OK(sigaction(SIGUSR1, &action, NULL));
  hits = 0;
}

#define EXPECT_INTERRUPTED(call) (expect(SIGUSR1), EXPECT_ERRNO(call, EINTR))

int main(void) {
  main_thread = pthread_self();
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR2);
  EXPECT_OK(sigprocmask(SIG_BLOCK, &set, NULL));

  int taken = 0;
  siginfo_t info;
  const struct timespec delay = to_timespec(kDelay);
  expect(SIGUSR2);
  EXPECT(sigwait(&set, &taken) == 0 && taken == SIGUSR2);
  EXPECT_AFTER(kDelay, CLOCK_MONOTONIC, sigtimedwait(&set, &info, &delay), -1);
  EXPECT_EQ(errno, EAGAIN);
  EXPECT_OK(sigqueue(getpid(), SIGUSR2, (union sigval){.sival_int = 7}));
  EXPECT(sigwaitinfo(&set, &info) == SIGUSR2 && info.si_value.sival_int == 7);

  struct signalfd_siginfo described;
  struct pollfd source = {signalfd(-1, &set, 0), POLLIN, 0};
  EXPECT_EQ(poll(&source, 1, 0), 0);
  expect(SIGUSR2);
  EXPECT_EQ(poll(&source, 1, -1), 1);
  EXPECT_EQ(read(source.fd, &described, sizeof described), sizeof described);
  EXPECT(described.ssi_signo == SIGUSR2 && poll(&source, 1, 0) == 0);

  handle(0);
  sem_t semaphore;
  char byte = 0;
  struct timespec left = to_timespec(DRTS_MS(10));
  EXPECT_OK(sem_init(&semaphore, 0, 0) | pipe(ends));
  EXPECT_INTERRUPTED(nanosleep(&left, &left));
  EXPECT_FROM(left.tv_nsec, DRTS_MS(10) - kDelay - SLACK, 2 * SLACK);
  EXPECT_INTERRUPTED(pause());
  EXPECT_INTERRUPTED(sigsuspend(&set));
  EXPECT_INTERRUPTED(sigwaitinfo(&set, &info));
  EXPECT_INTERRUPTED(read(ends[0], &byte, 1));
  EXPECT_INTERRUPTED(poll(NULL, 0, -1));
  EXPECT_EQ(hits, 6);

  // These go on after the handler, which runs at once.
  handle(SA_RESTART);
  pthread_t holder = start(4, hold_and_write, NULL);
  expect(SIGUSR1);
  EXPECT_EQ(read(ends[0], &byte, 1), 1);
  join(holder);
  handle(0);
  holder = start(4, hold_and_write, NULL);
  expect(SIGUSR1);
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_EQ(poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, 0), 1);
  join(holder);

  // A periodic task keeps its releases.
  EXPECT_OK(drts_set_period(DRTS_MS(1), 0, 0));
  const int64_t first = now();
  expect(SIGUSR1);
  EXPECT_OK(drts_wait_next_period());
  EXPECT_OK(drts_wait_next_period());
  EXPECT_FROM(now() - first, DRTS_MS(2) - SLACK, 2 * SLACK);
  EXPECT_EQ(hits, 2);
}
