// Each of five stages copies its neighbour's count, plus one, under a lock. A limit is passed only
// if they run in just the opposite order to that in which they were made.
//
// Preemptions: 4
#include "common.h"

#define STAGES 5
#ifdef MENDED
#define LIMIT (STAGES + 1)
#else
#define LIMIT STAGES
#endif

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int hops[STAGES + 1];

static void* forward(void* count) {
  int* const own = count;
  work(25);
  pthread_mutex_lock(&lock);
  own[0] = own[1] + 1;
  pthread_mutex_unlock(&lock);
  return NULL;
}

int main(void) {
  pthread_t threads[STAGES];
  for (int i = 0; i < STAGES; ++i) {
    pthread_create(&threads[i], NULL, forward, &hops[i]);
  }
  for (int i = 0; i < STAGES; ++i) {
    pthread_join(threads[i], NULL);
  }
  assert(hops[0] < LIMIT);
}
