// pthread_cancel ends a wait at once, runs the clean-up handlers, and takes a running task at a
// poll.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// RUN: %cc -fexceptions %s -o %t
// RUN: %both-clocks %t | FileCheck %s
// CHECK: cancelled after {{[1-9][0-9]+}} turns
#include <poll.h>
#include <semaphore.h>
#include <signal.h>

#include "testing.h"

static int cleaned;
static volatile long turns;
static int ends[2];
static sem_t semaphore;

static void clean(void* argument) {
  usleep(10);  // It is not cancelled again.
  cleaned += argument != NULL;
}

static void* wait_in(void* which) {
  char text[8];
  sigset_t none;
  sigemptyset(&none);
  pthread_cleanup_push(clean, which);
  switch (*(int*)which) {
    case 0:
      sleep(1000);
      break;
    case 1:
      (void)!read(ends[0], text, 1);
      break;
    case 2:
      poll(NULL, 0, -1);
      break;
    case 3:
      sem_wait(&semaphore);
      break;
    case 4:
      sigwait(&none, (int*)which);
      break;
    case 5:
      (void)!fgets(text, sizeof text, fdopen(ends[0], "r"));
      break;
    case 6:
      drts_set_period(DRTS_MS(1000), 0, 0);
      drts_wait_next_period();
      break;
    case 7:
      for (;;) {
        pthread_testcancel();
      }
    default:
      pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);  // NOLINT(*-async*,cert-*)
      for (;;) {
        turns++;
      }
  }
  pthread_cleanup_pop(0);
  return NULL;
}

static void* put_off(void* argument) {
  EXPECT_OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
  EXPECT_AFTER(DRTS_MS(1), CLOCK_MONOTONIC, usleep(1000), 0);
  EXPECT_OK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL));
  cleaned = -1;
  usleep(1);
  return argument;
}

int main(void) {
  EXPECT_OK(pipe(ends) | sem_init(&semaphore, 0, 0));
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){9}));
  for (int which = 0; which < 9; which++) {
    const pthread_t thread = start(1, wait_in, &which);
    usleep(100);
    const int64_t began = now();
    EXPECT_OK(pthread_cancel(thread));
    EXPECT(join(thread) == PTHREAD_CANCELED);
    EXPECT_FROM(now() - began, 0, 3 * SLACK);
    EXPECT_EQ(cleaned, which + 1);
  }
  printf("cancelled after %ld turns\n", turns);

  const pthread_t thread = start(1, put_off, NULL);
  usleep(100);
  EXPECT_OK(pthread_cancel(thread));
  EXPECT(join(thread) == PTHREAD_CANCELED && cleaned == -1);
}
