#include <stddef.h>
#include <sys/select.h>

int main(void) {
  struct timeval limit = {0, 10};
  return select(0, NULL, NULL, NULL, &limit);
}
