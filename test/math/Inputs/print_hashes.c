// Usage: print_hashes SAMPLES
// Prints a hash of each function's results and errno, over special and random arguments.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "functions.h"

static uint64_t add_call(uint64_t hash, const Function* function, const double* x) {
  const Result result = call(function, x);
  for (int i = 0; i < 2; ++i) {
    uint64_t bits = 0;
    memcpy(&bits, &result.parts[i], sizeof bits);
    hash ^= bits + (uint64_t)result.error;
    hash = next_random(&hash);
  }
  return hash;
}

int main(int argc, char** argv) {
  const int samples = argc == 2 ? atoi(argv[1]) : 0;
  for (const Function* function = kFunctions; function < kFunctions + kFunctionCount; ++function) {
    uint64_t hash = 0;
    uint64_t state = 1;
    double x[kMaxArguments];
    for (int i = 0; special_arguments(function, i, x); ++i) {
      hash = add_call(hash, function, x);
    }
    for (int i = 0; i < samples; ++i) {
      random_arguments(function, &state, x);
      hash = add_call(hash, function, x);
    }
    printf("%s %016" PRIx64 "\n", function->name, hash);
  }

  // Random arguments never come this close to a pole, where tan has a path of its own.
  uint64_t hash = 0;
  for (int i = 0; i < samples; ++i) {
    const double result = tan((2 * i + 1) * M_PI_2 + i * 0x1p-42);
    uint64_t bits = 0;
    memcpy(&bits, &result, sizeof bits);
    hash ^= bits;
    hash = next_random(&hash);
  }
  printf("poles %016" PRIx64 "\n", hash);
}
