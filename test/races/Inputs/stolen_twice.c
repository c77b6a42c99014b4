// A work-stealing deque. Its owner takes from the back with no lock unless a thief may be near, but
// a thief reads its job before it has claimed it, so that job may run twice.
//
// Preemptions: 2
#include <stdatomic.h>

#include "common.h"

#define JOBS 6
#define SLOTS 4

static pthread_mutex_t thieves = PTHREAD_MUTEX_INITIALIZER;
static atomic_int front, back;
static atomic_int slots[SLOTS];
static atomic_int runs[JOBS];

static void run(int job) {
  if (job >= 0) {
    ++runs[job];
    work(20);
  }
}

static void give(int job) {
  const int place = back;
  slots[place % SLOTS] = job;
  back = place + 1;
}

static int take(void) {
  const int place = back - 1;
  back = place;
  if (front <= place) {
    return slots[place % SLOTS];
  }
  pthread_mutex_lock(&thieves);
  const int job = front <= place ? slots[place % SLOTS] : -1;
  back = job >= 0 ? place : place + 1;
  pthread_mutex_unlock(&thieves);
  return job;
}

static void* steal(void* unused) {
  for (int tries = 0; tries < 2; ++tries) {
    pthread_mutex_lock(&thieves);
    const int place = front;
    int job = slots[place % SLOTS];
    front = place + 1;
    if (place < back) {
      IF_MENDED(job = slots[place % SLOTS]);
    } else {
      front = place;
      job = -1;
    }
    pthread_mutex_unlock(&thieves);
    run(job);
  }
  return unused;
}

static void* own(void* unused) {
  for (int job = 0; job < JOBS; job += 2) {
    give(job);
    give(job + 1);
    run(take());
    run(take());
  }
  return unused;
}

int main(void) {
  RUN_THREADS(own, steal, steal);
  for (int job = 0; job < JOBS; ++job) {
    assert(runs[job] == 1);
  }
}
