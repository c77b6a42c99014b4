// The driver tests for a sample before it takes the lock, and so may miss the last wake-up that the
// sensor sends. The sensor then waits for it, and only the heartbeat goes on.
//
// Preemptions: 1
// Options: --until=400ms --fail-on=stuck --from=30ms
#include <semaphore.h>
#include <unistd.h>

#include "common.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t arrived = PTHREAD_COND_INITIALIZER;
static sem_t taken;
static _Atomic int has_sample;

static void* sensor(void* unused) {
  become("sensor", 40);
  while (usleep(2000) == 0) {
    pthread_mutex_lock(&lock);
    has_sample = 1;
    pthread_cond_signal(&arrived);
    pthread_mutex_unlock(&lock);
    sem_wait(&taken);
  }
  return unused;
}

static void* driver(void* unused) {
  become("driver", 20);
  for (;;) {
    IF_MENDED(pthread_mutex_lock(&lock));
    const int must_wait = !has_sample;
#ifndef MENDED
    pthread_mutex_lock(&lock);
#endif
    if (must_wait) {
      pthread_cond_wait(&arrived, &lock);
    }
    has_sample = 0;
    pthread_mutex_unlock(&lock);
    sem_post(&taken);
    work(2);
  }
  return unused;
}

static void* heartbeat(void* unused) {
  while (usleep(20000) == 0) {
  }
  return unused;
}

int main(void) {
  sem_init(&taken, 0, 0);
  RUN_THREADS(sensor, driver, heartbeat);
}
