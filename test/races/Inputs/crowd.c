// Each of a hundred workers sets up one table, and says so too soon. The checker sees that only if
// it runs before every other worker.
//
// Preemptions: 1
#include "common.h"

enum { kWorkers = 100 };

static volatile int is_ready;
static volatile int entry;

static void* worker(void* unused) {
  IF_MENDED(entry = 7);
  is_ready = 1;
  entry = 7;
  work(2);
  return unused;
}

static void* checker(void* unused) {
  assert(!is_ready || entry == 7);
  return unused;
}

int main(void) {
  pthread_t threads[kWorkers + 1];
  for (int i = 0; i <= kWorkers; ++i) {
    pthread_create(&threads[i], NULL, i < kWorkers ? worker : checker, NULL);
  }
  for (int i = 0; i <= kWorkers; ++i) {
    pthread_join(threads[i], NULL);
  }
}
