// A background task beside two that preempt each other. The first argument says how it gets there
// and is joined, and the second what it does. Arguments are told apart by their first letter, so
// that every one costs main the same ticks.
#include <poll.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "testing.h"

static char how;
static char what;
static atomic_int stop;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static sem_t done;
static int turn;

static void* take_turns(void* mine) {
  EXPECT_EQ(sched_getscheduler(0), SCHED_IDLE);
  pthread_barrier_wait(&barrier);
  for (int i = 0; i < 200; i++) {
    EXPECT_OK(pthread_mutex_lock(&lock));
    while (turn % 2 != (mine != NULL)) {
      EXPECT_OK(pthread_cond_wait(&changed, &lock));
    }
    turn++;
    EXPECT_OK(pthread_cond_signal(&changed));
    EXPECT_OK(pthread_mutex_unlock(&lock));
  }
  EXPECT_OK(sem_post(&done));
  return mine;
}

static void use_threads(void) {
  pthread_t helper;
  EXPECT_OK(sem_init(&done, 0, 0));
  EXPECT_OK(pthread_barrier_init(&barrier, NULL, 2));
  EXPECT_OK(pthread_create(&helper, NULL, take_turns, &turn));
  take_turns(NULL);
  EXPECT_OK(sem_wait(&done));
  EXPECT_OK(sem_wait(&done));
  EXPECT(join(helper) == &turn);
  EXPECT_EQ(turn, 400);
}

static void use_time(void) {
  const int64_t began = now();
  const struct timespec wake_up = time_from(CLOCK_MONOTONIC, DRTS_MS(1));
  EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &wake_up, NULL));
  EXPECT_OK(usleep(1000));
  EXPECT_OK(poll(NULL, 0, 1));
  EXPECT_OK(sem_init(&done, 0, 0));
  const struct timespec limit = time_from(CLOCK_REALTIME, DRTS_MS(1));
  EXPECT_ERRNO(sem_timedwait(&done, &limit), ETIMEDOUT);
  EXPECT(now() - began >= DRTS_MS(4));
}

static void* background(void* result) {
  if (how != 'p') {
    EXPECT_OK(drts_background());
  }
  const uint64_t ticks = drts_ticks();
  const struct sched_param parameters = {1};
  EXPECT_EQ(pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters), EPERM);
  EXPECT_EQ(drts_set_period(1000, 0, 0), EINVAL);
  name_task("logger");
  if (what == 'l') {
    use_threads();
  } else if (what == 't') {
    use_time();
  }
  while (what == 's' && !stop) {
    void* volatile block = malloc(100);
    free(block);
  }
  EXPECT_EQ(drts_ticks(), ticks);
  return result;
}

static void* worker(void* result) {
  for (int job = 0; job < 4; job++) {
    work(DRTS_US(200));
    usleep(500);
  }
  return result;
}

static void* finish(void* result) {
  usleep(100);
  stop = 1;
  return result;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  how = argv[1][0];
  what = argv[2][0];
  const pthread_t thread = start(0, background, argv);
  if (how == 'p') {
    const struct sched_param parameters = {0};
    EXPECT_OK(pthread_setschedparam(thread, SCHED_IDLE, &parameters));
  }
  const pthread_t low = start(1, worker, NULL);
  join(start(2, interrupt_often, NULL));
  if (how == 'e') {  // Joined early, while other tasks run.
    start(1, finish, NULL);
    EXPECT(join(thread) == argv);
  }
  join(low);
  if (how == 'n') {  // Never joined.
    return 0;
  }
  stop = 1;
  if (how == 'm') {  // Main's thread ends first.
    pthread_exit(NULL);
  }
  if (how != 'e') {
    EXPECT(join(thread) == argv);
    usleep(100);
  }
}
