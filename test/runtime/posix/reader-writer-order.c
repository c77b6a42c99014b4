// Who gets a reader-writer lock next depends on its kind and on the waiters' priorities.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <ctype.h>

#include "testing.h"

static pthread_rwlock_t lock;
static char order[8];
static pthread_t threads[8];
static int started;

static void make(int kind) {
  pthread_rwlockattr_t attributes;
  pthread_rwlockattr_init(&attributes);
  pthread_rwlockattr_setkind_np(&attributes, kind);
  EXPECT_OK(pthread_rwlock_init(&lock, &attributes));
  memset(order, 0, sizeof order);
}

// A capital letter stands for a writer.
static void* enter(void* name) {
  const char letter = *(const char*)name;
  EXPECT_OK(isupper(letter) ? pthread_rwlock_wrlock(&lock) : pthread_rwlock_rdlock(&lock));
  order[strlen(order)] = letter;
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  return NULL;
}

static void arrive(int priority, char* name) {
  threads[started++] = start(priority, enter, name);
  usleep(50);
}

static void expect_order(const char* expected) {
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  while (started != 0) {
    join(threads[--started]);
  }
  EXPECT_OK(strcmp(order, expected));
  EXPECT_EQ(pthread_rwlock_unlock(&lock), EPERM);
}

static void urgency_comes_first(int kind) {
  make(kind);
  EXPECT_OK(pthread_rwlock_wrlock(&lock));
  arrive(1, "A");
  arrive(2, "b");
  arrive(2, "C");
  arrive(3, "D");
  expect_order("DCbA");
}

static void kind_decides_among_ordinary_tasks(int kind, const char* expected) {
  make(kind);
  EXPECT_OK(pthread_rwlock_wrlock(&lock));
  arrive(0, "a");
  arrive(0, "B");
  expect_order(expected);
}

static void readers_pass_a_waiting_writer(int kind, const char* expected) {
  make(kind);
  EXPECT_OK(pthread_rwlock_rdlock(&lock));
  arrive(2, "A");
  arrive(2, "b");
  arrive(3, "c");
  expect_order(expected);
}

static void* give_up_writing(void* argument) {
  EXPECT_AFTER(DRTS_US(200), CLOCK_REALTIME, pthread_rwlock_timedwrlock(&lock, &limit), ETIMEDOUT);
  return argument;
}

static void writer_that_gives_up_lets_readers_in(void) {
  make(PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
  EXPECT_OK(pthread_rwlock_rdlock(&lock));
  const pthread_t writer = start(2, give_up_writing, NULL);
  EXPECT_EQ(pthread_rwlock_tryrdlock(&lock), EBUSY);
  arrive(1, "a");
  EXPECT_OK(strcmp(order, ""));
  join(writer);
  EXPECT_OK(strcmp(order, "a"));
  expect_order("a");
}

static void busy_reader_starves_no_writer(void) {
  make(PTHREAD_RWLOCK_PREFER_READER_NP);
  EXPECT_OK(pthread_rwlock_rdlock(&lock));
  arrive(0, "A");
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  EXPECT_OK(pthread_rwlock_rdlock(&lock));
  EXPECT_OK(strcmp(order, "A"));
  expect_order("A");
}

int main(void) {
  urgency_comes_first(PTHREAD_RWLOCK_PREFER_READER_NP);
  urgency_comes_first(PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
  kind_decides_among_ordinary_tasks(PTHREAD_RWLOCK_PREFER_READER_NP, "aB");
  kind_decides_among_ordinary_tasks(PTHREAD_RWLOCK_PREFER_WRITER_NP, "Ba");
  readers_pass_a_waiting_writer(PTHREAD_RWLOCK_PREFER_READER_NP, "bcA");
  readers_pass_a_waiting_writer(PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP, "cAb");
  writer_that_gives_up_lets_readers_in();
  busy_reader_starves_no_writer();
}
