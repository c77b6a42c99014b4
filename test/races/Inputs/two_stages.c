// A hundred writers each publish a fix in two steps, under two locks. The one reader fails if it
// comes between the steps of the very first.
//
// Preemptions: 1
#include "common.h"

#define WRITERS 100

static pthread_mutex_t raw_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t fused_lock = PTHREAD_MUTEX_INITIALIZER;
static int raw_fix;
static int fused_fix;

static void* publish(void* unused) {
  work(2);
  pthread_mutex_lock(&raw_lock);
  raw_fix = 7;
#ifndef MENDED
  pthread_mutex_unlock(&raw_lock);
#endif
  pthread_mutex_lock(&fused_lock);
  fused_fix = 14;
  pthread_mutex_unlock(&fused_lock);
  IF_MENDED(pthread_mutex_unlock(&raw_lock));
  return unused;
}

static void* check(void* unused) {
  pthread_mutex_lock(&raw_lock);
  const int raw = raw_fix;
  pthread_mutex_unlock(&raw_lock);
  if (raw != 0) {
    pthread_mutex_lock(&fused_lock);
    assert(fused_fix == 2 * raw);
    pthread_mutex_unlock(&fused_lock);
  }
  return unused;
}

int main(void) {
  pthread_t threads[WRITERS + 1];
  for (int i = 0; i <= WRITERS; ++i) {
    pthread_create(&threads[i], NULL, i < WRITERS ? publish : check, NULL);
  }
  for (int i = 0; i <= WRITERS; ++i) {
    pthread_join(threads[i], NULL);
  }
}
