// Two ordinary threads pass the turn with a mutex and a condition variable, so that each repeat is
// two task switches.
#include <pthread.h>

#include "../programs/bench.h"

static int repeats;
static int turn;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

static void take_turns(int own) {
  for (int i = 0; i < repeats; i++) {
    pthread_mutex_lock(&mutex);
    while (turn != own) {
      pthread_cond_wait(&changed, &mutex);
    }
    turn = 1 - own;
    pthread_mutex_unlock(&mutex);
    pthread_cond_signal(&changed);
  }
}

static void* run_partner(void* argument) {
  take_turns(1);
  return argument;
}

int main(int argc, char** argv) {
  repeats = repeat_count(argc, argv, 200000);
  pthread_t partner;
  require(pthread_create(&partner, NULL, run_partner, NULL) == 0, "cannot create a thread");
  take_turns(0);
  pthread_join(partner, NULL);
  return 0;
}
