// In random task sets with locks, the bound from one run covers the responses that other offsets
// give. The sets differ in inheritance, in their CPUs, and in sleeps within a critical section.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// RUN: for set in $(seq 30); do for offsets in 1 2 3 4; do \
// RUN:   DRTS_OPTIONS=clock=virtual:trace=%t.trace %t $set $offsets \
// RUN:   && { drts analyze %t.trace || test $? = 1; } | sed -n "s/^  task-/$set:/p" || exit 1; done; done > %t.all
// RUN: awk '{ seen = $(NF - 5); bound = $(NF - 3) } \
// RUN:   seen > worst[$1] { worst[$1] = seen } !($1 in least) || bound < least[$1] { least[$1] = bound } \
// RUN:   END { for (task in least) if (worst[task] > least[task]) { print task; exit 1 }; exit NR != 600 }' %t.all
#include "testing.h"

enum { kTasks = 5, kLocks = 2 };

struct task {
  int cpu;   // Or -1.
  int lock;  // Or -1.
  int64_t period, offset, before, inside, sleep_us, after;
};

static pthread_mutex_t locks[kLocks];

static void* run(void* argument) {
  const struct task* task = argument;
  if (task->cpu >= 0) {
    pin(pthread_self(), task->cpu);
  }
  drts_set_period(task->period, 0, DRTS_MS(1) + task->offset);
  for (int64_t time = 0; time < DRTS_MS(60); time += task->period) {
    work(task->before);
    if (task->lock >= 0) {
      EXPECT_OK(pthread_mutex_lock(&locks[task->lock]));
      work(task->inside);
      if (task->sleep_us != 0) {
        usleep(task->sleep_us);
      }
      EXPECT_OK(pthread_mutex_unlock(&locks[task->lock]));
    }
    work(task->after);
    drts_wait_next_period();
  }
  return NULL;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  const unsigned set = (unsigned)strtoul(argv[1], NULL, 10);
  unsigned seed = set;
  unsigned offset_seed = (unsigned)strtoul(argv[2], NULL, 10);
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, set % 2 ? PTHREAD_PRIO_INHERIT : PTHREAD_PRIO_NONE);
  for (int i = 0; i < kLocks; i++) {
    EXPECT_OK(pthread_mutex_init(&locks[i], &attributes));
  }

  struct task tasks[kTasks];
  pthread_t threads[kTasks];
  for (int i = 0; i < kTasks; i++) {
    struct task* task = &tasks[i];
    task->cpu = set % 3 == 0 ? i % 2 : -1;
    task->lock = rand_r(&seed) % (kLocks + 1) - 1;
    task->period = DRTS_MS(5 << i / 2);
    task->offset = rand_r(&offset_seed) % DRTS_MS(2);
    task->before = rand_r(&seed) % (task->period / 25);
    task->inside = rand_r(&seed) % (task->period / 25);
    task->sleep_us = rand_r(&seed) % 4 == 0 ? rand_r(&seed) % 500 : 0;
    task->after = rand_r(&seed) % (task->period / 25);
    threads[i] = start(50 - i, run, task);
  }
  for (int i = 0; i < kTasks; i++) {
    join(threads[i]);
  }
  return 0;
}
