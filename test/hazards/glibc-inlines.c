// What glibc's headers add when optimizing or fortifying counts as the plain call does.
// RUN: %same-at-every-level %s | FileCheck --match-full-lines %s
// RUN: %same-at-every-level %s -D_FORTIFY_SOURCE=2 -w | FileCheck --match-full-lines %s
// CHECK: 42 a 256 hello 1
#include <ctype.h>
#include <math.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char buffer[16];
volatile int one = 1;

int main(void) {
  memset(buffer, 0, sizeof buffer);
  memcpy(buffer, "hello", 4 + one);
  printf("%d %c %d %s ", atoi("42"), tolower('@' + one), htons(one), buffer);
  putchar('0' + (fpclassify((double)one) == FP_NORMAL));
  putchar('\n');
}
