// The server signals a request's condition variable after it has let go of the lock. By then the
// client may have seen the answer, and destroyed it.
//
// Preemptions: 1
#include "common.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t answered;
static int has_answer;

static void* server(void* unused) {
  work(60);
  pthread_mutex_lock(&lock);
  has_answer = 1;
  IF_MENDED(pthread_cond_signal(&answered));
  pthread_mutex_unlock(&lock);
#ifndef MENDED
  pthread_cond_signal(&answered);
#endif
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_cond_init(&answered, NULL);
  pthread_create(&thread, NULL, server, NULL);
  work(60);
  pthread_mutex_lock(&lock);
  while (!has_answer) {
    pthread_cond_wait(&answered, &lock);
  }
  pthread_mutex_unlock(&lock);
  pthread_cond_destroy(&answered);
  pthread_join(thread, NULL);
}
