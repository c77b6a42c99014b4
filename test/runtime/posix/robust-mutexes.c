// A robust mutex tells its next owner that the last one died, and is lost unless that one mends it.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include "testing.h"

static pthread_mutex_t mutexes[3];
static pthread_mutex_t* const mutex = &mutexes[0];
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static void make(int type, int protocol) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, type);
  pthread_mutexattr_setprotocol(&attributes, protocol);
  pthread_mutexattr_setprioceiling(&attributes, 2);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  for (int i = 0; i < 3; i++) {
    EXPECT_OK(pthread_mutex_init(&mutexes[i], &attributes));
  }
}

static void* die_with_first_and_last(void* argument) {
  for (int i = 0; i < 3; i++) {
    EXPECT_OK(pthread_mutex_lock(&mutexes[i]));
  }
  EXPECT_OK(pthread_mutex_unlock(&mutexes[1]));
  const int again = pthread_mutex_trylock(mutex);  // A recursive one is then held twice.
  EXPECT(again == 0 || again == EBUSY);
  EXPECT_OK(pthread_cond_signal(&condition));
  usleep(100);
  return argument;
}

static void* find_it_lost(void* argument) {
  EXPECT_EQ(pthread_mutex_lock(mutex), ENOTRECOVERABLE);
  return argument;
}

static void can_be_mended(int type, int protocol) {
  make(type, protocol);
  EXPECT_EQ(pthread_mutex_consistent(mutex), EINVAL);
  const pthread_t owner = start(1, die_with_first_and_last, NULL);
  EXPECT_EQ(pthread_mutex_unlock(mutex), EPERM);
  EXPECT_EQ(pthread_mutex_lock(mutex), EOWNERDEAD);
  EXPECT_OK(pthread_mutex_trylock(&mutexes[1]));
  EXPECT_EQ(pthread_mutex_trylock(&mutexes[2]), EOWNERDEAD);
  for (int i = 0; i < 3; i++) {
    EXPECT_EQ(pthread_mutex_consistent(&mutexes[i]), i == 1 ? EINVAL : 0);
    EXPECT_OK(pthread_mutex_unlock(&mutexes[i]));
    EXPECT_OK(pthread_mutex_lock(&mutexes[i]));
    EXPECT_OK(pthread_mutex_unlock(&mutexes[i]));
    EXPECT_OK(pthread_mutex_destroy(&mutexes[i]));
  }
  join(owner);
}

static void is_lost_if_not_mended(int protocol) {
  make(PTHREAD_MUTEX_NORMAL, protocol);
  EXPECT_OK(pthread_mutex_lock(mutex));
  const pthread_t owner = start(1, die_with_first_and_last, NULL);
  EXPECT_EQ(pthread_cond_wait(&condition, mutex), EOWNERDEAD);
  const pthread_t waiters[] = {start(1, find_it_lost, NULL), start(2, find_it_lost, NULL)};
  EXPECT_OK(pthread_mutex_unlock(mutex));
  join(waiters[0]);
  join(waiters[1]);
  EXPECT_EQ(pthread_mutex_trylock(mutex), ENOTRECOVERABLE);
  EXPECT_OK(pthread_mutex_destroy(mutex));
  join(owner);
}

static void* hold_for_a_while(void* argument) {
  EXPECT_OK(pthread_mutex_lock(mutex));
  usleep(100);
  work(DRTS_US(200));
  return argument;
}

static void* inherit(void* argument) {
  const int64_t began = now();
  EXPECT_EQ(pthread_mutex_lock(mutex), EOWNERDEAD);
  EXPECT(now() - began < DRTS_US(400));
  return argument;
}

static void* keep_busy(void* argument) {
  usleep(150);
  work(DRTS_MS(1));
  return argument;
}

static void passes_on_priority(void) {
  make(PTHREAD_MUTEX_NORMAL, PTHREAD_PRIO_INHERIT);
  const pthread_t threads[] = {start(1, hold_for_a_while, NULL), start(2, keep_busy, NULL),
                               start(3, inherit, NULL)};
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }
}

int main(void) {
  for (int protocol = PTHREAD_PRIO_NONE; protocol <= PTHREAD_PRIO_PROTECT; protocol++) {
    can_be_mended(PTHREAD_MUTEX_NORMAL, protocol);
    can_be_mended(PTHREAD_MUTEX_RECURSIVE, protocol);
    is_lost_if_not_mended(protocol);
  }
  passes_on_priority();
}
