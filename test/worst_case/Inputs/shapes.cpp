// A harness with the kinds of function that need care when they are copied for coverage.
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct Large {
  int64_t values[8];
};

#define NOINLINE __attribute__((noinline))

NOINLINE Large doubled(Large large) {
  for (int64_t& value : large.values) {
    value *= 2;
  }
  return large;
}

NOINLINE int sum(int count, ...) {
  va_list arguments;
  va_start(arguments, count);
  int total = 0;
  while (count-- > 0) {
    total += va_arg(arguments, int);
  }
  va_end(arguments);
  return total;
}

NOINLINE int jump(int which) {
  static const void* const labels[] = {&&even, &&odd};
  goto* labels[which & 1];
even:
  return 0;
odd:
  return 1;
}

NOINLINE inline int count_down(int left) {
  if (left == 0) {
    return 0;
  }
  [[clang::musttail]] return count_down(left - 1);
}

NOINLINE void refuse(int byte) {
  if (byte == 0xff) {
    throw byte;
  }
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (size_t i = 0; i < size; ++i) {
    try {
      refuse(data[i]);
    } catch (int) {
      continue;
    }
    const int byte = data[i];
    if (doubled({{0, 0, 0, 0, 0, 0, 0, byte}}).values[7] != sum(2, byte, byte) ||
        jump(byte) != byte % 2 || count_down(byte % 8) != 0) {
      abort();
    }
  }
  return size >= 4 && memcmp(data, "skip", 4) == 0 ? -1 : 0;
}
