// A static that nothing writes looks the same to every task, so it is folded, and its loads are
// still charged. A store through a pointer cannot change a static whose address is never taken.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 36 7
//
// RUN: drts-clang -O2 -S -emit-llvm %s -o - | FileCheck %s --check-prefix=FOLDED \
// RUN:   --implicit-check-not=@shape --implicit-check-not=@passed
// FOLDED: define {{.*}} @area(
// RUN: drts-clang -O2 -c %s -o %t.o -Rpass=drts 2>&1 | FileCheck %s --check-prefix=FAST
#include <stdio.h>

struct Shape {
  int rows, columns;
  const char* name;
};
static struct {
  int rows, columns;
  void* unused;
} shape = {3, 4, NULL};
static struct Shape passed = {4, 6, "passed"};
static int length;

static int cells(const struct Shape* of) {
  return of->rows * of->columns;
}

int area(void) {
  return shape.rows * shape.columns + cells(&passed);
}

void set_length(int bytes) {
  length = bytes;
}

void whiten(unsigned char* bytes) {
  // FAST: static-never-written.c:[[#@LINE+1]]:3: remark: loop has a fast path
  for (int i = 0; i < length; i++) {
    bytes[i] ^= 7;
  }
}

int main(void) {
  static unsigned char bytes[100];
  set_length(sizeof bytes);
  whiten(bytes);
  printf("%d %d\n", area(), bytes[99]);
}
