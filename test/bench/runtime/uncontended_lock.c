// Each repeat locks and unlocks a mutex that no other thread wants.
#include <pthread.h>
#include <semaphore.h>

#include "../programs/bench.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int counter;
static sem_t finished;

// glibc leaves out the atomic instructions while a process has only one thread.
static void* stay_alive(void* argument) {
  sem_wait(&finished);
  return argument;
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 30000000);
  sem_init(&finished, 0, 0);
  pthread_t bystander;
  require(pthread_create(&bystander, NULL, stay_alive, NULL) == 0, "cannot create a thread");
  for (int i = 0; i < repeats; i++) {
    pthread_mutex_lock(&mutex);
    counter++;
    pthread_mutex_unlock(&mutex);
  }
  sem_post(&finished);
  pthread_join(bystander, NULL);
  print_checksum(counter);
  return 0;
}
