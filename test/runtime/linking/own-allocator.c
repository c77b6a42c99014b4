// A program may bring an instrumented malloc with a lock. libc calls it while the runtime starts
// and ends threads, and the runtime itself never does.
// RUN: %cc -fno-builtin %s -o %t
// RUN: %both-clocks --preempted %t
#include "testing.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Alignas(16) char heap[1 << 20];
static size_t used;

void* malloc(size_t size) {
  pthread_mutex_lock(&mutex);
  void* block = heap + used;
  for (size_t i = 0; i < size; i += 16) {
    used += 16;
  }
  pthread_mutex_unlock(&mutex);
  return block;
}

void* calloc(size_t count, size_t size) {
  return malloc(count * size);
}

void free(void* block) {
  pthread_mutex_lock(&mutex);
  EXPECT(block == NULL || (char*)block <= heap + used);
  pthread_mutex_unlock(&mutex);
}

static void* allocate(void* argument) {
  free(malloc(100));
  return argument;
}

int main(void) {
  EXPECT_EQ(used, 0);
  const pthread_t interrupter = start(2, interrupt_often, NULL);
  for (int i = 0; i < 10; i++) {
    join(start(i % 2, allocate, NULL));
    work(DRTS_US(50));
  }
  join(interrupter);
  printf("%zu\n", used);
}
