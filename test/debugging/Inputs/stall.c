// A periodic task preempts main for a while, and then they deadlock, unless there is an argument.
#include <drts/drts.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/random.h>

static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER;
static volatile long steps;
static volatile int beats;

static void* beat(void* unused) {
  pthread_setname_np(pthread_self(), "a\"$b; \x1b");
  drts_set_period(DRTS_MS(1), 0, 0);
  while (++beats < 4) {
    drts_wait_next_period();
  }
  pthread_mutex_lock(&state);
  return unused;
}

int main(int argc, char** argv) {
  unsigned noise = 0;
  if (getrandom(&noise, sizeof noise, 0) > 0) {
    printf("%s %08x\n", argv[argc - 1], noise);
  }
  pthread_t thread;
  pthread_mutex_lock(&state);
  pthread_create(&thread, NULL, beat, NULL);
  while (beats < 4) {
    ++steps;
  }
  if (argc == 1) {
    pthread_join(thread, NULL);
  }
  return 3;
}
