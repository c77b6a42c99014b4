// A task runs at the highest ceiling of the mutexes that it holds, whether or not another waits.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include "testing.h"

static pthread_mutex_t low;
static pthread_mutex_t high;
static volatile int has_run;

static void make(pthread_mutex_t* mutex, int ceiling) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_PROTECT);
  pthread_mutexattr_setprioceiling(&attributes, ceiling);
  EXPECT_OK(pthread_mutex_init(mutex, &attributes));
}

static void* note_run(void* argument) {
  has_run = 1;
  return argument;
}

static int is_preempted_by(int priority) {
  has_run = 0;
  const pthread_t thread = start(priority, note_run, NULL);
  const int result = has_run;
  join(thread);
  return result;
}

static void expect_priority(int priority) {
  EXPECT(!is_preempted_by(priority));
  EXPECT(is_preempted_by(priority + 1));
}

static void follows_the_mutexes_in_any_order(void) {
  EXPECT_OK(pthread_mutex_lock(&low));
  expect_priority(10);
  EXPECT_OK(pthread_mutex_trylock(&high));
  EXPECT_OK(pthread_mutex_lock(&high));
  EXPECT_OK(pthread_mutex_unlock(&low));
  EXPECT_OK(pthread_mutex_unlock(&high));
  expect_priority(20);
  EXPECT_OK(pthread_mutex_lock(&low));
  EXPECT_OK(pthread_mutex_unlock(&high));
  expect_priority(10);
  EXPECT_OK(pthread_mutex_unlock(&low));
  EXPECT(is_preempted_by(1));
}

static void* lock_from_above(void* argument) {
  EXPECT_EQ(pthread_mutex_lock(&low), EINVAL);
  EXPECT_EQ(pthread_mutex_trylock(&low), EINVAL);
  EXPECT_OK(pthread_mutex_setprioceiling(&low, 11, &(int){0}));
  EXPECT_OK(pthread_mutex_lock(&low));
  EXPECT_OK(pthread_mutex_unlock(&low));
  return argument;
}

static void can_be_changed(void) {
  int ceiling = 0;
  join(start(11, lock_from_above, NULL));
  EXPECT_OK(pthread_mutex_lock(&low));
  EXPECT_OK(pthread_mutex_setprioceiling(&low, 5, &ceiling));
  EXPECT_EQ(ceiling, 11);
  expect_priority(5);
  EXPECT_OK(pthread_mutex_unlock(&low));
  EXPECT(is_preempted_by(1));
  EXPECT_EQ(pthread_mutex_setprioceiling(&low, 100, &ceiling), EINVAL);
  EXPECT_OK(pthread_mutex_getprioceiling(&low, &ceiling));
  EXPECT_EQ(ceiling, 5);

  pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER;
  EXPECT_EQ(pthread_mutex_getprioceiling(&plain, &ceiling), EINVAL);
  EXPECT_EQ(pthread_mutex_setprioceiling(&plain, 5, &ceiling), EINVAL);
}

static void* wake_into_critical_section(void* argument) {
  usleep(100);
  EXPECT_OK(pthread_mutex_trylock(&high));
  has_run = 1;
  EXPECT_OK(pthread_mutex_unlock(&high));
  return argument;
}

static void holds_back_a_release(void) {
  has_run = 0;
  const pthread_t thread = start(15, wake_into_critical_section, NULL);
  EXPECT_OK(pthread_mutex_lock(&high));
  work(DRTS_US(300));
  EXPECT(!has_run);
  EXPECT_OK(pthread_mutex_unlock(&high));
  EXPECT(has_run);
  join(thread);
}

int main(void) {
  make(&low, 10);
  make(&high, 20);
  follows_the_mutexes_in_any_order();
  can_be_changed();
  holds_back_a_release();
}
