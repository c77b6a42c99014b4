// Loses an update only if a task is preempted between its load and its store.
#include <pthread.h>

static int count;

static void* add(void* unused) {
  count++;
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, add, NULL);
  add(NULL);
  pthread_join(other, NULL);
  return count != 2;
}
