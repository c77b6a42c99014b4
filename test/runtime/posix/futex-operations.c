// A futex's bit sets, requeueing, wake-and-operate and locks work as Linux's do.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/syscall.h>

#include "testing.h"

static atomic_int word;
static atomic_int other;
static char woken[8];
static pthread_t threads[16];
static int started;

static long futex(atomic_int* first, int operation, int value, long count, int third) {
  atomic_int* const second = first == &word ? &other : &word;
  return syscall(SYS_futex, first, operation | FUTEX_PRIVATE_FLAG, value, count, second, third);
}

static void begin(int priority, void* (*routine)(void*), char* letter) {
  threads[started++] = start(priority, routine, letter);
}

static void* note(void* letter) {
  woken[strlen(woken)] = *(const char*)letter;
  return NULL;
}

static void expect_woken(const char* expected) {
  EXPECT_OK(strcmp(woken, expected));
  memset(woken, 0, sizeof woken);
}

// Waits with bit 0 for "a", bit 1 for "b" and so on.
static void* await(void* letter) {
  EXPECT_OK(futex(&word, FUTEX_WAIT_BITSET, 0, 0, 1 << (*(const char*)letter - 'a')));
  return note(letter);
}

static void bits_pick_the_waiters(void) {
  begin(1, await, "a");
  begin(2, await, "b");
  begin(3, await, "c");
  EXPECT_ERRNO(futex(&word, FUTEX_WAKE_BITSET, 1, 0, 0), EINVAL);
  EXPECT_EQ(futex(&word, FUTEX_WAKE_BITSET, 9, 0, 8), 0);
  EXPECT_EQ(futex(&word, FUTEX_WAKE_BITSET, 1, 0, 3), 1);
  expect_woken("b");
  EXPECT_EQ(futex(&word, FUTEX_WAKE, 9, 0, 0), 2);
  expect_woken("ca");
}

static void waiters_move_to_another_word(void) {
  begin(1, await, "a");
  begin(2, await, "b");
  begin(3, await, "c");
  EXPECT_ERRNO(futex(&word, FUTEX_CMP_REQUEUE, 1, 1, 7), EAGAIN);
  EXPECT_ERRNO(futex(&word, FUTEX_REQUEUE, -1, 1, 0), EINVAL);
  EXPECT_EQ(futex(&word, FUTEX_CMP_REQUEUE, 1, 1, 0), 2);
  expect_woken("c");
  EXPECT_EQ(futex(&word, FUTEX_WAKE, 9, 0, 0), 1);
  expect_woken("a");

  EXPECT_EQ(futex(&word, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_ADD, -2, FUTEX_OP_CMP_LT, 0)), 0);
  EXPECT_EQ(other, -2);
  EXPECT_EQ(futex(&word, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_SET, 0, FUTEX_OP_CMP_LE, -2)), 1);
  expect_woken("b");
  EXPECT_ERRNO(futex(&word, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(7, 0, FUTEX_OP_CMP_EQ, 0)), ENOSYS);
}

static void unlock(void) {
  int own = gettid();
  if (!atomic_compare_exchange_strong(&other, &own, 0)) {
    EXPECT_OK(futex(&other, FUTEX_UNLOCK_PI, 0, 0, 0));
  }
}

static void* contend(void* letter) {
  EXPECT_ERRNO(futex(&other, FUTEX_TRYLOCK_PI, 0, 0, 0), EAGAIN);
  EXPECT_ERRNO(futex(&other, FUTEX_UNLOCK_PI, 0, 0, 0), EPERM);
  EXPECT_OK(futex(&other, FUTEX_LOCK_PI, 0, 0, 0));
  EXPECT_EQ(other & FUTEX_TID_MASK, gettid());
  note(letter);
  unlock();
  return NULL;
}

static void* give_up(void* unused) {
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME, futex(&other, FUTEX_LOCK_PI, 0, (long)&limit, 0), -1);
  EXPECT_EQ(errno, ETIMEDOUT);
  return unused;
}

static void lock_lends_priority(void) {
  other = gettid();
  EXPECT_ERRNO(futex(&other, FUTEX_LOCK_PI, 0, 0, 0), EDEADLK);
  join(start(1, give_up, NULL));
  begin(1, contend, "a");
  begin(3, contend, "c");
  begin(2, note, "b");
  work(DRTS_US(100));
  expect_woken("");
  unlock();
  expect_woken("cba");
  EXPECT_EQ(other, 0);
}

static void* await_lock(void* letter) {
  EXPECT_OK(futex(&word, FUTEX_WAIT_REQUEUE_PI, 0, 0, 0));
  EXPECT_EQ(other & FUTEX_TID_MASK, gettid());
  note(letter);
  unlock();
  return NULL;
}

static void waiters_move_to_a_lock(void) {
  begin(1, await_lock, "a");
  begin(2, await_lock, "b");
  other = gettid();
  EXPECT_EQ(futex(&word, FUTEX_CMP_REQUEUE_PI, 1, 9, 0), 2);
  expect_woken("");
  unlock();
  expect_woken("ba");
}

static void* die_as_owner(void* unused) {
  other = gettid();
  usleep(100);
  return unused;
}

static void lock_outlives_its_owner(void) {
  begin(1, die_as_owner, NULL);
  EXPECT_OK(futex(&other, FUTEX_LOCK_PI, 0, 0, 0));
  EXPECT_EQ(other, gettid() | FUTEX_OWNER_DIED);
}

int main(void) {
  EXPECT_ERRNO(futex(NULL, FUTEX_WAIT, 0, 0, 0), EFAULT);
  EXPECT_ERRNO(syscall(SYS_futex, (char*)&word + 1, FUTEX_WAKE, 1), EINVAL);
  EXPECT_ERRNO(futex(&word, FUTEX_FD, 0, 0, 0), ENOSYS);
  bits_pick_the_waiters();
  waiters_move_to_another_word();
  lock_lends_priority();
  waiters_move_to_a_lock();
  lock_outlives_its_owner();
  while (started != 0) {
    join(threads[--started]);
  }
}
