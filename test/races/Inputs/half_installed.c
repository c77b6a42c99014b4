// Whoever finds no keys installs two, and the first of them is what the others test. A user reads
// the second too soon only if an installer has stopped between them, and another has passed by.
//
// Preemptions: 2
#include <stdlib.h>

#include "common.h"

struct Key {
  int uses;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct Key* volatile user_key;
static struct Key* volatile session_key;
static volatile int is_logged_in;

static void install(void) {
  if (user_key != NULL) {
    return;
  }
  pthread_mutex_lock(&lock);
  if (user_key == NULL) {
    IF_MENDED(session_key = calloc(1, sizeof(struct Key)));
    user_key = calloc(1, sizeof(struct Key));
#ifndef MENDED
    session_key = calloc(1, sizeof(struct Key));
#endif
  }
  pthread_mutex_unlock(&lock);
}

static void* start_up(void* unused) {
  work(50);
  install();
  return unused;
}

static void* log_in(void* unused) {
  work(50);
  install();
  is_logged_in = 1;
  return unused;
}

static void* use(void* unused) {
  work(20);
  if (is_logged_in) {
    ++session_key->uses;
  }
  return unused;
}

int main(void) {
  RUN_THREADS(use, start_up, log_in);
}
