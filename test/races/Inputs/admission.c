// There are two DMA channels, and a thread checks that one is free before it counts itself in. One
// thread must stop between the two, and both of the others while they hold a channel.
//
// Preemptions: 3
#include <sched.h>

#include "common.h"

#define CHANNELS 2

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int channels_in_use;

static int has_free_channel(void) {
  pthread_mutex_lock(&lock);
  const int in_use = channels_in_use;
  pthread_mutex_unlock(&lock);
  return in_use < CHANNELS;
}

static int try_to_claim(void) {
  if (!has_free_channel()) {
    return 0;
  }
  pthread_mutex_lock(&lock);
#ifdef MENDED
  if (channels_in_use == CHANNELS) {
    pthread_mutex_unlock(&lock);
    return 0;
  }
#endif
  ++channels_in_use;
  assert(channels_in_use <= CHANNELS);
  pthread_mutex_unlock(&lock);
  return 1;
}

static void* copier(void* unused) {
  for (int block = 0; block < 2; ++block) {
    work(290);
    while (!try_to_claim()) {
      sched_yield();
    }
    work(1);
    pthread_mutex_lock(&lock);
    --channels_in_use;
    pthread_mutex_unlock(&lock);
  }
  return unused;
}

int main(void) {
  RUN_THREADS(copier, copier, copier);
}
