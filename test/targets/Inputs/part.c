#include "part.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static __thread unsigned calls;

void part_run(volatile unsigned* shared) {
  for (int i = 0; i < 2000; i++) {
    *shared = mix(whole_step(*shared));
  }
  pthread_mutex_lock(&lock);
  *shared += ++calls;
  pthread_mutex_unlock(&lock);
}
