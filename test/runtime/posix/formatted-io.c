// dprintf and the scanf family wait under the scheduler, by every name that glibc's headers give
// them.
// RUN: %cc %s -o %t && %both-clocks %t
// RUN: %cc -D_FORTIFY_SOURCE=2 %s -o %t.fortified && %both-clocks %t.fortified
//
// The names of C23 cost what the older ones do.
// RUN: %cc -DNAMES='"__isoc99_"' %s -o %t.99 && %hash-of '' %t.99 > %t.hash
// RUN: %cc -DNAMES='"__isoc23_"' %s -o %t.23 && %hash-of '' %t.23 | diff %t.hash -
#include <stdarg.h>

#include "testing.h"

#ifdef NAMES
int scan_stream(FILE*, const char*, ...) __asm__(NAMES "fscanf");
#else
#define scan_stream fscanf
#endif

// More than a pipe holds.
enum { kLong = 200000 };

static int ends[2];
static FILE* input;

static void* read_number(void* expected) {
  int number = 0;
  EXPECT_EQ(scan_stream(input, "%d", &number), 1);
  EXPECT_EQ(number, (intptr_t)expected);
  return NULL;
}

static void* read_long_line(void* argument) {
  int spaces = 0;
  EXPECT_EQ(fgetc(input), '\n');
  while (fgetc(input) == ' ') {
    ++spaces;
  }
  EXPECT_EQ(spaces, kLong - 1);
  return argument;
}

static int print_list(int fd, const char* format, ...) {
  va_list list;
  va_start(list, format);
  const int result = vdprintf(fd, format, list);
  va_end(list);
  return result;
}

int main(void) {
  EXPECT_OK(pipe(ends));
  input = fdopen(ends[0], "r");

  // The first waits for data with the stream locked, and the second waits for the stream.
  const pthread_t first = start(20, read_number, (void*)12);
  const pthread_t second = start(10, read_number, (void*)345);
  usleep(100);
  EXPECT_EQ(dprintf(ends[1], "%d\n", 12), 3);
  join(first);
  EXPECT_EQ(print_list(ends[1], "%d\n", 345), 4);
  join(second);

  const pthread_t reader = start(0, read_long_line, NULL);
  EXPECT_EQ(dprintf(ends[1], "%*d", kLong, 6), kLong);
  join(reader);

  EXPECT_ERRNO(dprintf(ends[0], "%d", 7), EBADF);
  EXPECT_ERRNO(dprintf(-1, "%d", 7), EBADF);

  int number = 0;
  EXPECT_EQ(sscanf("89", "%d", &number), 1);
  EXPECT_EQ(number + strtol("1", NULL, 10), 90);
  return 0;
}
