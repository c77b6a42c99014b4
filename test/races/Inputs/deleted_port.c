// One thread lists a new port and then names it, while another may find it in the list and free it.
// The allocator gives the memory to the next buffer, which the name then spoils.
//
// Preemptions: 2
#include <stdlib.h>

#include "common.h"

struct Port {
  long spare[3];
  volatile long name;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct Port* listed;

static void* create(void* unused) {
  work(60);
  struct Port* const port = calloc(1, sizeof *port);
  IF_MENDED(port->name = 5);
  pthread_mutex_lock(&lock);
  listed = port;
  pthread_mutex_unlock(&lock);
#ifndef MENDED
  port->name = 5;
#endif
  return unused;
}

static void* destroy(void* unused) {
  pthread_mutex_lock(&lock);
  struct Port* const port = listed;
  listed = NULL;
  pthread_mutex_unlock(&lock);
  free(port);
  volatile long* const buffer = malloc(sizeof *port);
  buffer[3] = 0;
  work(60);
  assert(buffer[3] == 0);
  free((void*)buffer);
  return unused;
}

int main(void) {
  RUN_THREADS(destroy, create);
}
