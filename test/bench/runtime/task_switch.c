// Two ordinary threads pass the turn with semaphores, so that each repeat is two task switches.
#include <pthread.h>
#include <semaphore.h>

#include "../programs/bench.h"

static int repeats;
static sem_t main_turn;
static sem_t partner_turn;

static void* run_partner(void* argument) {
  for (int i = 0; i < repeats; i++) {
    sem_wait(&partner_turn);
    sem_post(&main_turn);
  }
  return argument;
}

int main(int argc, char** argv) {
  repeats = repeat_count(argc, argv, 200000);
  sem_init(&main_turn, 0, 0);
  sem_init(&partner_turn, 0, 0);
  pthread_t partner;
  require(pthread_create(&partner, NULL, run_partner, NULL) == 0, "cannot create a thread");
  for (int i = 0; i < repeats; i++) {
    sem_post(&partner_turn);
    sem_wait(&main_turn);
  }
  pthread_join(partner, NULL);
  return 0;
}
