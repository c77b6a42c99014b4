// va_arg is free, from registers or from the stack.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 45
#include <stdarg.h>
#include <stdio.h>

typedef struct {
  double weight;
  int count;
} Mixed;

typedef struct {
  long long counts[6];
} Large;

static int take(va_list* arguments) {
  int sum = va_arg(*arguments, int);
  sum += (int)va_arg(*arguments, double);
  sum += va_arg(*arguments, Mixed).count;
  sum += (int)va_arg(*arguments, Large).counts[5];
  return sum + *va_arg(*arguments, const int*);
}

static int add(int groups, ...) {
  va_list arguments;
  va_start(arguments, groups);
  int sum = 0;
  while (groups-- > 0) {
    sum += take(&arguments);
  }
  va_end(arguments);
  return sum;
}

Mixed mixed = {0, 3};
Large large = {{[5] = 4}};
int five = 5;

int main(void) {
#define GROUP 1, 2.0, mixed, large, &five
  printf("%d\n", add(3, GROUP, GROUP, GROUP));
}
