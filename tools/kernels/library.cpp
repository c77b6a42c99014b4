// A kernel for each weight that ordinary code seldom pays.
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "kernel.h"

namespace kernels {
namespace {

char buffer[kSize];

template <typename Function>
void tabulate(Function function) {
  double sum = 0;
  for (const double x : doubles) {
    sum += function(x);
  }
  keep(sum);
}

KERNEL(atomics, 4) {
  static uint32_t shared[2];
  for (const uint32_t word : words) {
    __atomic_fetch_add(&shared[0], word, __ATOMIC_SEQ_CST);
    __atomic_store_n(&shared[1], word, __ATOMIC_SEQ_CST);
  }
}

KERNEL(assembly, 32) {
  for (size_t i = 0; i < kSize; ++i) {
    asm volatile("nop; nop; nop; nop");
    asm volatile("nop; nop; nop; nop");
  }
}

KERNEL(other_library_calls, 3) {
  unsigned seed = 1;
  for (size_t i = 0; i + 8 < kSize; ++i) {
    keep(rand_r(&seed) + strcspn(text + i, " "));
    keep(strncasecmp(text + i, text, 8));
  }
}

KERNEL(copies, 6) {
  for (size_t i = 0; i < kSize / 4; ++i) {
    const size_t size = words[i] % 1024;
    memcpy(buffer + i, text + 2 * i, size);
    memset(buffer + 2 * i, 0, size);
    keep(buffer);
  }
}

KERNEL(strings, 4) {
  for (size_t i = 0; i < kSize; ++i) {
    const char* tail = text + kSize - 1 - bytes[i] % 64;
    keep(strlen(tail));
    keep(strcmp(tail, text + i));
    keep(strchr(tail, ','));
  }
}

KERNEL(allocations, 2) {
  void* blocks[256] = {};
  for (size_t i = 0; i < kSize; ++i) {
    free(blocks[bytes[i]]);
    blocks[bytes[i]] = malloc(16 + words[i] % 256);
    keep(blocks);
  }
  for (void* block : blocks) {
    free(block);
  }
}

KERNEL(formatting, 1) {
  for (size_t i = 0; i < kSize / 8; ++i) {
    snprintf(buffer, sizeof buffer, "%s %u", "item", words[i]);
    snprintf(buffer, sizeof buffer, "%.3f", doubles[i]);
    keep(strtod(buffer, nullptr));
  }
}

KERNEL(system_calls, 1) {
  const int file = open("/dev/null", O_WRONLY);
  for (size_t i = 0; i < kSize / 8; ++i) {
    keep(write(file, text, 64));
  }
  close(file);
}

__attribute__((noinline)) void refuse(int code) {
  throw code;
}

KERNEL(exceptions, 1) {
  for (int i = 0; i < 1000; ++i) {
    try {
      refuse(i);
    } catch (int code) {
      keep(code);
    }
  }
}

KERNEL(exponentials, 3) {
  tabulate([](double x) { return exp(x) + log(x); });
}

KERNEL(trigonometry, 1) {
  tabulate([](double x) { return sin(4 * x) + cos(3 * x) + atan(x); });
}

KERNEL(powers, 1) {
  tabulate([](double x) { return pow(x, 1.7) + atan2(x, 0.9); });
}

KERNEL(special_functions, 1) {
  tabulate([](double x) { return erf(x) + tgamma(x); });
}

}  // namespace
}  // namespace kernels
