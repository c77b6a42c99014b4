// A signal handler that runs in a wait ends it only where POSIX says so, and no wake-up that comes
// while the handler runs is lost.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <linux/futex.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/syscall.h>

#include "testing.h"

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spin_lock;
static pthread_barrier_t barrier;
static sem_t semaphore;
static int word;
static volatile int handled;
static volatile int finished;

static void handle(int number) {
  handled += number == SIGUSR1;
  usleep(100);
}

static void install(int flags) {
  const struct sigaction action = {.sa_handler = handle, .sa_flags = flags};
  EXPECT_OK(sigaction(SIGUSR1, &action, NULL));
}

// Each of these waits if `waits`, and otherwise ends the wait. It returns an error number.
static int by_mutex(int waits) {
  return (waits ? pthread_mutex_lock(&gate) : 0) | pthread_mutex_unlock(&gate);
}

static int by_rwlock(int waits) {
  return (waits ? pthread_rwlock_wrlock(&rwlock) : 0) | pthread_rwlock_unlock(&rwlock);
}

static int by_spin_lock(int waits) {
  return (waits ? pthread_spin_lock(&spin_lock) : 0) | pthread_spin_unlock(&spin_lock);
}

static int by_condition(int waits) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_OK(waits ? pthread_cond_wait(&condition, &mutex) : pthread_cond_signal(&condition));
  return pthread_mutex_unlock(&mutex);
}

static int by_barrier(int waits) {
  return pthread_barrier_wait(&barrier) != (waits ? 0 : PTHREAD_BARRIER_SERIAL_THREAD);
}

static int by_semaphore(int waits) {
  return (waits ? sem_wait(&semaphore) : sem_post(&semaphore)) == 0 ? 0 : errno;
}

static int by_futex(int waits) {
  word = !waits;
  return syscall(SYS_futex, &word, waits ? FUTEX_WAIT : FUTEX_WAKE, !waits, NULL) >= 0 ? 0 : errno;
}

static int (*way)(int);
static int result;

static void* await(void* unused) {
  result = way(1);
  finished = 1;
  return unused;
}

static pthread_t start_and_interrupt(int (*how)(int)) {
  way = how;
  handled = finished = 0;
  const pthread_t thread = start(1, await, NULL);
  EXPECT_OK(pthread_kill(thread, SIGUSR1));
  EXPECT_EQ(handled, 1);
  usleep(200);
  return thread;
}

static void goes_on(int (*how)(int)) {
  const pthread_t thread = start_and_interrupt(how);
  EXPECT(!finished);
  EXPECT_OK(pthread_kill(thread, SIGUSR1));
  EXPECT_OK(way(0));
  EXPECT(handled == 2 && !finished);
  join(thread);
  EXPECT_OK(result);
}

static void is_interrupted(int (*how)(int)) {
  join(start_and_interrupt(how));
  EXPECT_EQ(result, EINTR);
}

static int by_join(int waits) {
  static pthread_t thread;
  if (!waits) {
    return sem_post(&semaphore);
  }
  way = by_semaphore;
  thread = start(2, await, NULL);
  way = by_join;
  return pthread_join(thread, NULL);
}

static int by_time_out(int waits) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_AFTER(DRTS_US(500), CLOCK_REALTIME, pthread_cond_timedwait(&condition, &mutex, &limit),
               ETIMEDOUT);
  return waits ? pthread_mutex_unlock(&mutex) : EINVAL;
}

int main(void) {
  EXPECT_OK(pthread_mutex_lock(&gate));
  EXPECT_OK(pthread_rwlock_rdlock(&rwlock));
  EXPECT_OK(pthread_spin_init(&spin_lock, PTHREAD_PROCESS_PRIVATE));
  EXPECT_OK(pthread_spin_lock(&spin_lock));
  EXPECT_OK(pthread_barrier_init(&barrier, NULL, 2));
  EXPECT_OK(sem_init(&semaphore, 0, 0));

  install(0);
  goes_on(by_mutex);
  goes_on(by_rwlock);
  goes_on(by_spin_lock);
  goes_on(by_condition);
  goes_on(by_barrier);
  is_interrupted(by_semaphore);
  is_interrupted(by_futex);
  join(start_and_interrupt(by_time_out));
  const pthread_t joiner = start_and_interrupt(by_join);
  EXPECT(!finished);
  EXPECT_OK(by_join(0));
  join(joiner);
  EXPECT_OK(result);

  install(SA_RESTART);
  goes_on(by_semaphore);
  goes_on(by_futex);
}
