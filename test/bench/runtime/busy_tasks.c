// Four threads do the same work, which is mostly arithmetic on a table of their own.
#include <pthread.h>

#include "../programs/bench.h"

enum { kThreads = 4, kEntries = 1024 };

static int repeats;

static void* mix_table(void* result) {
  unsigned table[kEntries] = {1};
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < kEntries; i++) {
      table[i] = table[i] * 33 + table[(i * 7 + 1) % kEntries] + (unsigned)round;
    }
  }
  *(volatile unsigned*)result = table[0];
  return NULL;
}

int main(int argc, char** argv) {
  repeats = repeat_count(argc, argv, 100000);
  pthread_t threads[kThreads];
  unsigned results[kThreads];
  for (int i = 0; i < kThreads; i++) {
    require(pthread_create(&threads[i], NULL, mix_table, &results[i]) == 0,
            "cannot create a thread");
  }
  for (int i = 0; i < kThreads; i++) {
    pthread_join(threads[i], NULL);
    require(results[i] == results[0], "the threads disagree");
  }
  return 0;
}
