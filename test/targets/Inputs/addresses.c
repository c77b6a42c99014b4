// Usage: addresses LIBRARY SLOW_THREADS
// Prints addresses of every kind. Of each three threads, those in the bit mask SLOW_THREADS linger
// after their tasks have ended.
#include <dlfcn.h>
#include <limits.h>
#include <sys/mman.h>

#include "testing.h"

static pthread_key_t key;
static __thread int rounds;

// The last round comes after the runtime's own destructor, so its sleep is a real one.
static void linger(void* microseconds) {
  if (++rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
    pthread_setspecific(key, microseconds);
  } else {
    usleep(*(const unsigned*)microseconds);
  }
}

static void print_addresses(const void* other) {
  int local = 0;
  void* const small = malloc(24);
  void* const large = malloc(1 << 20);
  void* const pages = mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  printf("%p %p %p %p %p %p %p\n", (void*)&local, (void*)&rounds, small, large, pages,
         (void*)stdout, other);
  free(small);
  free(large);
}

static void* visit(void* microseconds) {
  pthread_setspecific(key, microseconds);
  print_addresses(visit);
  usleep(10);
  return NULL;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  // Destructors run in the order of their keys, and the runtime's is among the first 32. It would
  // run these itself if it saw them being made.
  __typeof__(pthread_key_create)* const create_key = dlsym(RTLD_NEXT, "pthread_key_create");
  for (int i = 0; i < 40; i++) {
    EXPECT_OK(create_key(&key, linger));
  }
  static unsigned delays[3];
  for (int i = 0; i < 3; i++) {
    delays[i] = ((argv[2][0] - '0') >> i & 1) * 5000;
  }
  for (int round = 0; round < 4; round++) {
    for (int i = 0; i < 3; i++) {
      EXPECT_OK(pthread_detach(start(1, visit, &delays[i])));
    }
    usleep(200);
    print_addresses(main);
  }
  void* const library = dlopen(argv[1], RTLD_LAZY);
  EXPECT(library != NULL);
  print_addresses(library);
  print_addresses(dlsym(library, "part_run"));
}
