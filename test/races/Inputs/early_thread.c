// A detached thread reads a setting that main makes only after it has started the thread. By
// default main ends before the thread has run at all.
//
// Preemptions: 1
#include "common.h"

static const char* volatile device;

static void* probe(void* unused) {
  assert(device != NULL);
  return unused;
}

int main(void) {
  work(150);
  IF_MENDED(device = "imu");
  pthread_t thread;
  pthread_create(&thread, NULL, probe, NULL);
  pthread_detach(thread);
  device = "imu";
  work(20);
}
