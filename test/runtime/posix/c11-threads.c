// C11's threads are tasks, and its locks wait under the scheduler.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <threads.h>

#include "testing.h"

static mtx_t mutex;
static cnd_t condition;
static once_flag once = ONCE_FLAG_INIT;
static tss_t key;
static int initialized;
static int counter;
static int destroyed;

static void initialize(void) {
  work(DRTS_MS(2));
  initialized++;
}

static void destroy(void* value) {
  destroyed += value == &key;
}

static int add(void* exits) {
  call_once(&once, initialize);
  EXPECT_EQ(initialized, 1);
  EXPECT_EQ(tss_set(key, &key), thrd_success);
  for (int i = 0; i < 5; i++) {
    EXPECT_EQ(mtx_lock(&mutex), thrd_success);
    EXPECT_EQ(mtx_trylock(&mutex), thrd_success);
    const int before = counter;
    work(DRTS_US(300));
    counter = before + 1;
    EXPECT_EQ(cnd_broadcast(&condition), thrd_success);
    EXPECT_EQ(mtx_unlock(&mutex), thrd_success);
    EXPECT_EQ(mtx_unlock(&mutex), thrd_success);
  }
  if (exits != NULL) {
    thrd_exit(-5);
  }
  return -7;
}

static int fail_to_lock(void* unused) {
  EXPECT_EQ(mtx_trylock(&mutex), thrd_busy);
  EXPECT_EQ(mtx_unlock(&mutex), thrd_error);
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME, mtx_timedlock(&mutex, &limit), thrd_timedout);
  EXPECT_EQ(cnd_signal(&condition), thrd_success);
  return unused != NULL;
}

static int result_of(thrd_t thread) {
  int result = 0;
  EXPECT_EQ(thrd_join(thread, &result), thrd_success);
  return result;
}

int main(void) {
  thrd_t first;
  thrd_t second;
  EXPECT_EQ(mtx_init(&mutex, mtx_timed | mtx_recursive), thrd_success);
  EXPECT_EQ(cnd_init(&condition), thrd_success);
  EXPECT_EQ(tss_create(&key, destroy), thrd_success);
  EXPECT_EQ(thrd_create(&first, add, NULL), thrd_success);
  EXPECT_EQ(thrd_create(&second, add, &second), thrd_success);
  EXPECT_EQ(mtx_lock(&mutex), thrd_success);
  while (counter < 10) {
    EXPECT_EQ(cnd_wait(&condition, &mutex), thrd_success);
  }
  EXPECT_EQ(result_of(first), -7);
  EXPECT_EQ(result_of(second), -5);
  EXPECT_EQ(destroyed, 2);
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME, cnd_timedwait(&condition, &mutex, &limit),
               thrd_timedout);

  EXPECT_EQ(thrd_create(&first, fail_to_lock, NULL), thrd_success);
  EXPECT_EQ(thrd_detach(first), thrd_success);
  EXPECT_EQ(thrd_join(first, NULL), thrd_error);
  usleep(50);
  const int64_t began = now();
  EXPECT_EQ(thrd_sleep(&(struct timespec){0, 200000}, NULL), 0);
  EXPECT_FROM(now() - began, DRTS_US(200), SLACK);
  EXPECT_EQ(mtx_unlock(&mutex), thrd_success);
  cnd_destroy(&condition);
  mtx_destroy(&mutex);
}
