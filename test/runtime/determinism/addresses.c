// Addresses and descriptors are the same in every run, whatever the environment and the options.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
// RUN: %virtual %t > %t.out
// RUN: env -i DRTS_OPTIONS=clock=virtual %t | diff %t.out -
// RUN: %virtual FILLER=$(seq -s. 15000) %t $(seq 3000) | diff %t.out -
// RUN: echo '{"version": 1}' > %t.json
// RUN: %virtual:model=%t.json:trace=%t.trace:summary=%t.summary %t | diff %t.out -
// RUN: (ulimit -S -s 2048 && %virtual %t) | diff %t.out -
#include <sys/mman.h>

#include "testing.h"

static __thread int own;

static void* print_addresses(void* argument) {
  int local;
  void* small = malloc(24);
  void* large = malloc(1 << 20);
  void* pages = mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  printf("%p %p %p %p %p %p %p %d\n", (void*)&local, (void*)&own, small, large, pages,
         (void*)print_addresses, (void*)stdout, dup(0));
  work(DRTS_US(60));
  free(small);
  free(large);
  return argument;
}

int main(void) {
  EXPECT(getenv("DRTS_OPTIONS") == NULL);
  const pthread_t interrupter = start(2, interrupt_often, NULL);
  for (int i = 0; i < 10; i++) {
    pthread_detach(start(1, print_addresses, NULL));
    print_addresses(NULL);
  }
  join(interrupter);
}
