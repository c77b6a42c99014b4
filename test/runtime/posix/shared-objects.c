// Locks in shared memory work between processes, with drts or without, and mark the run. Those that
// are only declared shared, among the program's variables or main's, are modelled like any other.
// RUN: %cc %s -o %t && clang -D_GNU_SOURCE -I%inputs -I%source-dir/include %s -o %t.plain
// RUN: %both-clocks --preempted %t private
// RUN: %virtual:strict=1 %t stack
// RUN: %virtual %t shared %t.memory %t 2>&1 | FileCheck %s
// RUN: %t shared %t.memory %t.plain 2>&1 | FileCheck %s
// CHECK: WARNING: not repeatable at shared-objects.c:{{.*}} shared with other processes
// CHECK: both have finished
#include <fcntl.h>
#include <linux/futex.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "testing.h"

enum { ROUNDS = 5 };

static struct Objects {
  pthread_mutex_t mutex;
  pthread_cond_t condition;
  pthread_rwlock_t rwlock;
  pthread_spinlock_t spin_lock;
  pthread_barrier_t barrier;
  sem_t semaphore;
  _Atomic int word;
  int turn;
  volatile int counts[2];
} own, *objects = &own;

static void initialize(void) {
  pthread_mutexattr_t mutex;
  pthread_condattr_t condition;
  pthread_rwlockattr_t rwlock;
  pthread_barrierattr_t barrier;
  pthread_mutexattr_init(&mutex);
  pthread_mutexattr_settype(&mutex, PTHREAD_MUTEX_ERRORCHECK);
  pthread_mutexattr_setrobust(&mutex, PTHREAD_MUTEX_ROBUST);
  pthread_mutexattr_setpshared(&mutex, PTHREAD_PROCESS_SHARED);
  EXPECT_OK(pthread_mutex_init(&objects->mutex, &mutex));
  pthread_condattr_init(&condition);
  pthread_condattr_setpshared(&condition, PTHREAD_PROCESS_SHARED);
  EXPECT_OK(pthread_cond_init(&objects->condition, &condition));
  pthread_rwlockattr_init(&rwlock);
  pthread_rwlockattr_setpshared(&rwlock, PTHREAD_PROCESS_SHARED);
  EXPECT_OK(pthread_rwlock_init(&objects->rwlock, &rwlock));
  pthread_barrierattr_init(&barrier);
  pthread_barrierattr_setpshared(&barrier, PTHREAD_PROCESS_SHARED);
  EXPECT_OK(pthread_barrier_init(&objects->barrier, &barrier, 2));
  EXPECT_OK(pthread_spin_init(&objects->spin_lock, PTHREAD_PROCESS_SHARED));
  EXPECT_OK(sem_init(&objects->semaphore, 1, 0));
}

static void add_slowly(volatile int* count) {
  const int before = *count;
  usleep(300);
  *count = before + 1;
}

static void take_turn(int turn) {
  EXPECT_OK(pthread_mutex_lock(&objects->mutex));
  EXPECT_EQ(pthread_mutex_lock(&objects->mutex), EDEADLK);
  while (objects->turn != turn) {
    EXPECT_OK(pthread_cond_wait(&objects->condition, &objects->mutex));
  }
  objects->turn++;
  EXPECT_OK(pthread_cond_signal(&objects->condition));
  EXPECT_OK(pthread_mutex_unlock(&objects->mutex));
}

static void play(int side) {
  for (int round = 0; round < ROUNDS; round++) {
    take_turn(2 * round + side);
    EXPECT_OK(pthread_rwlock_wrlock(&objects->rwlock));
    EXPECT_EQ(pthread_rwlock_rdlock(&objects->rwlock), EDEADLK);
    EXPECT_EQ(pthread_rwlock_wrlock(&objects->rwlock), EDEADLK);
    add_slowly(&objects->counts[0]);
    EXPECT_OK(pthread_rwlock_unlock(&objects->rwlock));
    pthread_barrier_wait(&objects->barrier);
    EXPECT_OK(pthread_spin_lock(&objects->spin_lock));
    add_slowly(&objects->counts[1]);
    EXPECT_OK(pthread_spin_unlock(&objects->spin_lock));
    pthread_barrier_wait(&objects->barrier);
    EXPECT_EQ(objects->counts[1], 2 * round + 2);
  }
  EXPECT_EQ(objects->counts[0], 2 * ROUNDS);
}

static void await_word(int value) {
  while (objects->word != value) {
    syscall(SYS_futex, &objects->word, FUTEX_WAIT, value - 1, NULL);
  }
}

static void set_word(int value) {
  usleep(1000);
  objects->word = value;
  syscall(SYS_futex, &objects->word, FUTEX_WAKE, 1);
}

static void* second(void* unused) {
  play(1);
  await_word(1);
  set_word(2);
  EXPECT_OK(pthread_mutex_lock(&objects->mutex));
  EXPECT_OK(sem_post(&objects->semaphore));
  return unused;
}

static void first(void) {
  play(0);
  set_word(1);
  await_word(2);
  EXPECT_OK(sem_wait(&objects->semaphore));
  EXPECT_EQ(pthread_mutex_lock(&objects->mutex), EOWNERDEAD);
  EXPECT_OK(pthread_mutex_consistent(&objects->mutex));
  EXPECT_OK(pthread_barrier_destroy(&objects->barrier));
}

static void map(const char* path, int flags) {
  const int file = open(path, O_RDWR | flags, 0600);
  EXPECT_OK(ftruncate(file, sizeof *objects));
  objects = mmap(NULL, sizeof *objects, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  EXPECT(objects != MAP_FAILED);
}

int main(int argc, char** argv) {
  if (argc == 2) {
    struct Objects on_stack = {0};
    objects = strcmp(argv[1], "stack") == 0 ? &on_stack : &own;
    initialize();
    const pthread_t thread = start(1, second, NULL);
    first();
    join(thread);
  } else if (argc == 3) {
    map(argv[2], 0);
    second(NULL);
  } else {
    int status = -1;
    map(argv[2], O_CREAT | O_TRUNC);
    initialize();
    if (fork() == 0) {
      _exit(execl(argv[3], argv[3], "second", argv[2], NULL));
    }
    first();
    EXPECT(wait(&status) > 0 && status == 0);
    puts("both have finished");
  }
}
