// Two threads step through a handshake that has no lock. It goes wrong only if they alternate at
// each of six steps, and no branch shows how near a run has come.
//
// Preemptions: 5
#include "common.h"

static volatile int token;
static int seen_by_first, seen_by_second;
#ifdef MENDED
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
#endif

static void* first(void* unused) {
  work(60);
  IF_MENDED(pthread_mutex_lock(&lock));
  int seen = 0;
  for (int step = 0; step < 3; ++step) {
    seen += token == 2 * step;
    token = 2 * step + 1;
  }
  seen_by_first = seen;
  IF_MENDED(pthread_mutex_unlock(&lock));
  return unused;
}

static void* second(void* unused) {
  work(60);
  IF_MENDED(pthread_mutex_lock(&lock));
  int seen = 0;
  for (int step = 0; step < 3; ++step) {
    seen += token == 2 * step + 1;
    token = 2 * step + 2;
  }
  seen_by_second = seen;
  IF_MENDED(pthread_mutex_unlock(&lock));
  return unused;
}

int main(void) {
  RUN_THREADS(first, second);
  assert(seen_by_first + seen_by_second != 6);
}
