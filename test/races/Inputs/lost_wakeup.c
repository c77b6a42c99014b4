// The producer sets the flag and signals without the mutex. If it does so after the consumer has
// looked at the flag and before it waits, nothing wakes the consumer.
//
// Preemptions: 1
#include <semaphore.h>
#include <stdatomic.h>

#include "common.h"

#define BATCHES 4

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t filled = PTHREAD_COND_INITIALIZER;
static atomic_bool is_full;
static sem_t emptied;

static void* consumer(void* unused) {
  become("consumer", 0);
  for (int batch = 0; batch < BATCHES; ++batch) {
    pthread_mutex_lock(&lock);
    while (!is_full) {
      pthread_cond_wait(&filled, &lock);
    }
    is_full = 0;
    pthread_mutex_unlock(&lock);
    sem_post(&emptied);
    work(170);
  }
  return unused;
}

static void* producer(void* unused) {
  become("producer", 0);
  for (int batch = 0; batch < BATCHES; ++batch) {
    work(230);
#ifdef MENDED
    pthread_mutex_lock(&lock);
    is_full = 1;
    pthread_mutex_unlock(&lock);
#else
    is_full = 1;
#endif
    pthread_cond_signal(&filled);
    sem_wait(&emptied);
  }
  return unused;
}

int main(void) {
  sem_init(&emptied, 0, 0);
  RUN_THREADS(consumer, producer);
}
