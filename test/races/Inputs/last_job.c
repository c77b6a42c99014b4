// A work-stealing deque with no lock. For the last job, its owner and a thief both compare and
// swap, but the owner reads the front before it has lowered the back. Two steals between the two
// give it a job that is gone.
//
// Preemptions: 2
#include <stdatomic.h>

#include "common.h"

#define JOBS 8

static atomic_int front, back;
static atomic_int slots[JOBS];
static atomic_int runs[JOBS];

static void run(int job) {
  if (job >= 0) {
    ++runs[job];
    work(15);
  }
}

static int take(void) {
  const int place = back - 1;
  int first = front;
  back = place;
  IF_MENDED(first = front);
  if (first < place) {
    return slots[place];
  }
  const int job = first == place && atomic_compare_exchange_strong(&front, &first, place + 1)
                      ? slots[place]
                      : -1;
  back = place + 1;
  return job;
}

static void* steal(void* unused) {
  int first = front;
  if (first < back) {
    const int job = slots[first];
    run(atomic_compare_exchange_strong(&front, &first, first + 1) ? job : -1);
  }
  return unused;
}

static void* own(void* unused) {
  for (int job = 0; job < JOBS; job += 4) {
    for (int i = 0; i < 4; ++i) {
      slots[back] = job + i;
      ++back;
    }
    for (int i = 0; i < 4; ++i) {
      run(take());
    }
  }
  return unused;
}

int main(void) {
  RUN_THREADS(own, steal, steal, steal);
  for (int job = 0; job < JOBS; ++job) {
    assert(runs[job] == 1);
  }
}
