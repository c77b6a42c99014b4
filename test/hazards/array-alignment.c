// An allocator that rounds its addresses in an array takes the same path on every target.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: skipped 0 0 0 0
#include <stdint.h>
#include <stdio.h>

// Each has an odd size, so that the next would not be aligned by chance.
char first[33];
char second[35];
char partly_set[101] = {1};
char also_set[103] = {2};

__attribute__((noinline)) static int bytes_to_skip(const char* pool) {
  int skipped = 0;
  while ((uintptr_t)(pool + skipped) % 16 != 0) {
    skipped++;
  }
  return skipped;
}

int main(void) {
  char local[37] = {0};
  char other_local[39] = {0};
  printf("skipped %d %d %d %d\n", bytes_to_skip(first) + bytes_to_skip(second),
         bytes_to_skip(partly_set) + bytes_to_skip(also_set), bytes_to_skip(local),
         bytes_to_skip(other_local));
}
