// An inline function is counted although an uninstrumented object, linked first, has a copy of it.
// RUN: clang++ -DPLAIN -c %s -o %t.o
// RUN: %same-at-every-level %t.o %s | FileCheck --match-full-lines %s
// CHECK: 9 49
#include <cstdio>

inline int square(int x) {
  return x * x;
}

int plain_square(int x);

#ifdef PLAIN
int plain_square(int x) {
  return square(x);
}
#else
int main() {
  std::printf("%d %d\n", square(3), plain_square(7));
}
#endif
