// Prints the ticks of 1,000 iterations of each loop, and of 1,000 calls.
#include <drts/drts.h>
#include <stdio.h>
#include <string.h>

volatile int sink;
char from[4096], to[4096];

static int twice(int value) {
  return value + value;
}

static void count(int iterations) {
  for (int i = 0; i < iterations; i++) {
    sink = i;
  }
}

static void count_twice(int iterations) {
  for (int i = 0; i < iterations; i++) {
    sink = twice(i);
  }
}

static void copy(int iterations) {
  for (int i = 0; i < iterations; i++) {
    memcpy(to, from, (size_t)sink);
  }
}

static void report(const char* name, void (*work)(int)) {
  const uint64_t start = drts_ticks();
  work(1);
  const uint64_t middle = drts_ticks();
  work(1001);
  printf("%s %d\n", name, (int)(((drts_ticks() - middle) - (middle - start) + 500) / 1000));
}

int main(void) {
  report("count", count);
  report("count_twice", count_twice);
  sink = 320;
  report("copy", copy);
}
