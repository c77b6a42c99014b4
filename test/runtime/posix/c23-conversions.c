// The names that glibc 2.38's headers give sscanf and strtol cost what the older ones do. This libc
// may lack them, so a library that is not counted stands in.
// RUN: clang -shared -fPIC -DLIBRARY %s -o %t.so
// RUN: %cc %s -o %t.older && %virtual %t.older > %t.ticks
// RUN: %cc -DSCAN='"__isoc23_sscanf"' -DCONVERT='"__isoc23_strtol"' %s %t.so -o %t.newer
// RUN: %virtual %t.newer | diff %t.ticks -
#ifdef LIBRARY
int __isoc99_sscanf(const char* text, const char* format, ...);
long strtol(const char* text, char** end, int base);

int __isoc23_sscanf(const char* text, const char* format, int* number) {
  return __isoc99_sscanf(text, format, number);
}

long __isoc23_strtol(const char* text, char** end, int base) {
  return strtol(text, end, base);
}
#else
#include "testing.h"

#ifndef SCAN
#define SCAN "__isoc99_sscanf"
#define CONVERT "strtol"
#endif

int scan(const char* text, const char* format, ...) __asm__(SCAN);
long convert(const char* text, char** end, int base) __asm__(CONVERT);

int main(void) {
  int number = 0;
  EXPECT_EQ(scan("12", "%d", &number), 1);
  EXPECT_EQ(convert("12", NULL, 10), number);
  printf("%llu\n", (unsigned long long)drts_ticks());
  return 0;
}
#endif
