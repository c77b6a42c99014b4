// A library that starts a thread before main, as OpenBLAS does. The thread takes every signal that
// the main thread has blocked. It passes on to no program that drts starts.
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

static void* steal(void* unused) {
  sigset_t child;
  sigemptyset(&child);
  sigaddset(&child, SIGCHLD);
  for (int number = 0;;) {
    sigwait(&child, &number);
  }
  return unused;
}

__attribute__((constructor)) static void start(void) {
  unsetenv("LD_PRELOAD");
  pthread_t thread;
  pthread_create(&thread, NULL, steal, NULL);
}
