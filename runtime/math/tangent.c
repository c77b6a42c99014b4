#include <math.h>

#include "mended.h"
#include "newlib.h"

double mended_kernel_tan(double head, double tail, int kind) {
  const int is_near_pole = kind == -1 && head != 0 && fabs(head) < 0x1p-28;
  return is_near_pole ? -1 / head : newlib_kernel_tan(head, tail, kind);
}
