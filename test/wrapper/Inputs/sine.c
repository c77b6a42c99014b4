#include <math.h>

int main(void) {
  volatile double angle = 1;
  return fabs(sin(angle) - 0.8414709848) > 1e-9;
}
