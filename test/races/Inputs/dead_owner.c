// The uploader may be cancelled while it holds the bus. Then the watchdog waits for ever, while the
// heartbeat goes on.
//
// Preemptions: 1
// Options: --until=100ms
#include <unistd.h>

#include "common.h"

static pthread_mutex_t bus = PTHREAD_MUTEX_INITIALIZER;
static pthread_t uploading;

static void use_bus(void) {
  IF_MENDED(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
  pthread_mutex_lock(&bus);
  work(20);
  pthread_testcancel();
  pthread_mutex_unlock(&bus);
  IF_MENDED(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL));
}

static void* uploader(void* unused) {
  become("uploader", 20);
  while (usleep(4000) == 0) {
    use_bus();
  }
  return unused;
}

static void* watchdog(void* unused) {
  become("watchdog", 40);
  usleep(10000);
  pthread_cancel(uploading);
  while (usleep(10000) == 0) {
    use_bus();
  }
  return unused;
}

static void* heartbeat(void* unused) {
  become("heartbeat", 60);
  while (usleep(7000) == 0) {
    work(5);
  }
  return unused;
}

int main(void) {
  pthread_create(&uploading, NULL, uploader, NULL);
  RUN_THREADS(watchdog, heartbeat);
}
