// Each request stores its buffer in the session under the lock, and frees the session's buffer
// after it has unlocked. Two requests can so free the same one.
//
// Preemptions: 1
#include <stdlib.h>

#include "common.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char* volatile session_buffer;

static void* request(void* unused) {
  work(60);
  pthread_mutex_lock(&lock);
  session_buffer = malloc(64);  // Each thread caches it, so libc notices only as they exit.
  session_buffer[0] = 1;
#ifndef MENDED
  pthread_mutex_unlock(&lock);
#endif
  free(session_buffer);
  IF_MENDED(pthread_mutex_unlock(&lock));
  return unused;
}

int main(void) {
  RUN_THREADS(request, request);
}
