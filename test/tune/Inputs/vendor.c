#include "vendor.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void compute(void) {
  for (volatile int i = 0; i < 20000; i++) {
  }
}

char* vendor_work(char* given) {
  char* kept = calloc(1, 8);
  for (size_t size = 8; size < 400000; size += size / 8) {
    char* const scratch = aligned_alloc(256, 512);
    char* const grown = realloc(kept, size);
    if (scratch == NULL || (size_t)scratch % 256 != 0 || grown == NULL || grown[3] != 0) {
      abort();
    }
    kept = grown;
    memset(kept + 4, 1, size - 4);
    compute();
    free(scratch);
  }
  free(given);
  return kept;
}

static long long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000LL + time.tv_nsec;
}

void vendor_locked(long long* began, long long* ended) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&mutex);
  *began = now();
  for (int i = 0; i < 100; i++) {
    compute();
  }
  *ended = now();
  pthread_mutex_unlock(&mutex);
}

void vendor_call(void (*callback)(void)) {
  compute();
  callback();
}
