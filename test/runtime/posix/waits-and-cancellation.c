// A thread that is cancelled in a wait leaves its objects as POSIX says, and takes no wake-up away.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <semaphore.h>

#include "testing.h"

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static sem_t semaphore;
static int passed;

static void unlock(void* unused) {
  (void)unused;
  EXPECT_OK(pthread_mutex_unlock(&mutex));
}

static void* await_condition(void* unused) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  pthread_cleanup_push(unlock, NULL);
  EXPECT_OK(pthread_cond_wait(&condition, &mutex));
  passed++;
  pthread_cleanup_pop(1);
  return unused;
}

static void* await_semaphore(void* unused) {
  EXPECT_OK(sem_wait(&semaphore));
  passed++;
  return unused;
}

static void expect_cancelled(pthread_t thread) {
  EXPECT(join(thread) == PTHREAD_CANCELED);
}

static void condition_wait_locks_the_mutex_again(void) {
  const pthread_t thread = start(1, await_condition, NULL);
  EXPECT_EQ(pthread_mutex_destroy(&mutex), EBUSY);
  EXPECT_EQ(pthread_cond_destroy(&condition), EBUSY);
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_OK(pthread_cancel(thread));
  EXPECT_EQ(pthread_tryjoin_np(thread, NULL), EBUSY);
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  expect_cancelled(thread);
}

static void signal_condition(void) {
  EXPECT_OK(pthread_cond_signal(&condition));
}

static void post_semaphore(void) {
  EXPECT_OK(sem_post(&semaphore));
}

// The first waiter is woken, and cancelled before it runs. Either it passes or the second does.
static void wake_up_is_not_lost(void* (*await)(void*), void (*wake)(void)) {
  passed = 0;
  const pthread_t first = start(0, await, NULL);
  const pthread_t second = start(0, await, NULL);
  usleep(100);
  wake();
  EXPECT_OK(pthread_cancel(first));
  join(first);
  usleep(100);
  EXPECT_EQ(passed, 1);
  EXPECT_OK(pthread_cancel(second));
  join(second);
}

static void* join_other(void* other) {
  return join(*(pthread_t*)other);
}

static void joined_thread_stays_joinable(void) {
  pthread_t thread = start(1, await_semaphore, &thread);
  const pthread_t joiner = start(1, join_other, &thread);
  EXPECT_OK(pthread_cancel(joiner));
  expect_cancelled(joiner);
  post_semaphore();
  EXPECT(join(thread) == &thread);
}

static void cancelled_joiner_can_be_joined_back(void) {
  pthread_t self = pthread_self();
  const pthread_t joiner = start(0, join_other, &self);
  usleep(100);
  EXPECT_OK(pthread_cancel(joiner));
  expect_cancelled(joiner);
}

static void* lock_then_wait(void* unused) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  passed++;
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  return await_semaphore(unused);
}

static void only_cancellation_points_act(void) {
  passed = 0;
  EXPECT_OK(pthread_mutex_lock(&mutex));
  const pthread_t thread = start(1, lock_then_wait, NULL);
  EXPECT_OK(pthread_cancel(thread));
  post_semaphore();
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  expect_cancelled(thread);
  EXPECT_EQ(passed, 1);
  EXPECT_OK(sem_trywait(&semaphore));
}

static void initialize(void) {
  await_semaphore(NULL);
}

static void* run_once(void* unused) {
  EXPECT_OK(pthread_once(&once, initialize));
  return unused;
}

static void initializer_is_run_again(void) {
  passed = 0;
  const pthread_t first = start(1, run_once, NULL);
  const pthread_t second = start(1, run_once, NULL);
  EXPECT_OK(pthread_cancel(first));
  expect_cancelled(first);
  post_semaphore();
  join(second);
  EXPECT_EQ(passed, 1);
}

int main(void) {
  EXPECT_OK(sem_init(&semaphore, 0, 0));
  condition_wait_locks_the_mutex_again();
  wake_up_is_not_lost(await_condition, signal_condition);
  wake_up_is_not_lost(await_semaphore, post_semaphore);
  joined_thread_stays_joinable();
  cancelled_joiner_can_be_joined_back();
  only_cancellation_points_act();
  initializer_is_run_again();
  EXPECT_OK(pthread_cond_destroy(&condition));
  EXPECT_OK(pthread_mutex_destroy(&mutex));
}
