// A driver counts its requests, and stops when the count falls to zero. A request that was refused
// is counted down twice, so with two requests and a stop, the driver stops under the other.
//
// Preemptions: 2
#include <stdatomic.h>

#include "common.h"

static atomic_int pending = 1, is_stopping, is_stopped;

static void leave(void) {
  if (--pending == 0) {
    is_stopped = 1;
  }
}

static void* request(void* unused) {
  work(40);
  ++pending;
  if (is_stopping) {
#ifndef MENDED
    leave();
#endif
  } else {
    work(1);
    assert(!is_stopped);
  }
  leave();
  return unused;
}

static void* stop(void* unused) {
  work(40);
  is_stopping = 1;
  leave();
  return unused;
}

int main(void) {
  RUN_THREADS(request, request, stop);
}
