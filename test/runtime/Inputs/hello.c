#include <stdio.h>

int main(void) {
  puts("main ran");
}
