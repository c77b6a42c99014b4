// Producers and consumers of a queue with one slot share a condition variable, and signal it. If
// each wake-up goes to a thread of the wrong kind, all of them wait.
//
// Preemptions: 3
#include "common.h"

#ifdef MENDED
#define WAKE pthread_cond_broadcast
#else
#define WAKE pthread_cond_signal
#endif

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int queued;

static void change(int by) {
  pthread_mutex_lock(&lock);
  while (queued + by < 0 || queued + by > 2) {
    pthread_cond_wait(&changed, &lock);
  }
  queued += by;
  WAKE(&changed);
  pthread_mutex_unlock(&lock);
}

static void* produce(void* unused) {
  for (int i = 0; i < 4; ++i) {
    work(10);
    change(1);
  }
  return unused;
}

static void* consume(void* unused) {
  for (int i = 0; i < 6; ++i) {
    change(-1);
    work(10);
  }
  return unused;
}

int main(void) {
  RUN_THREADS(produce, consume, produce, consume, produce);
}
