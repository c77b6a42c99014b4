// A call costs the same through one of glibc's checking overloads as without it.
// RUN: %cc %s -o %t && %virtual %t > %t.out
// RUN: %cc -include %programs/bits/overloads.h %s -o %t.checked && %virtual %t.checked | diff %t.out -
#include <poll.h>

#include "testing.h"

static volatile int ready;
static volatile size_t size = 900;

int main(void) {
  char text[1000];
  struct pollfd nothing = {-1, 0, 0};
  strncpy(text, "ticks", size);
  ready = poll(&nothing, 1, 0);
  printf("%s: ", text);
  printf("%llu\n", (unsigned long long)drts_ticks());
  return 0;
}
