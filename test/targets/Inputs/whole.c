// Races with the part, which is in the library that the argument names, or else linked already.
#include <dlfcn.h>

#include "part.h"
#include "testing.h"

static volatile unsigned shared;

unsigned whole_step(unsigned value) {
  return mix(value) ^ (value >> 7);
}

static void* interfere(void* argument) {
  for (int i = 0; i < 20; i++) {
    usleep(10);
    shared = whole_step(shared);
  }
  return argument;
}

int main(int argc, char** argv) {
  (void)argc;
  void* const library = dlopen(argv[1], RTLD_NOW);
  EXPECT(library != NULL);
  __typeof__(part_run)* const run = dlsym(library, "part_run");
  EXPECT(run != NULL);
  const pthread_t thread = start(1, interfere, NULL);
  for (int i = 0; i < 5; i++) {
    run(&shared);
  }
  join(thread);
  printf("%u\n", shared);
}
