// A library's own `warn`, `err` and `error` stay its own, whether it is shared or an archive.
// RUN: %cc -DLIBRARY -fPIC -c %s -o %t.o
// RUN: %cc -shared %t.o -o %t.so && %cc %s %t.so -o %t && %virtual %t | FileCheck %s
// RUN: rm -f %t.a && llvm-ar rc %t.a %t.o && %cc %s %t.a -o %t && %virtual %t | FileCheck %s
// CHECK: own warning 1: 0.5
#include <stdio.h>

void warn(const char* text, ...);

#ifdef LIBRARY
int err;
double error;

void warn(const char* text, ...) {
  printf("own %s %d: %g\n", text, ++err, error += 0.5);
}
#else
int main(void) {
  warn("warning");
}
#endif
