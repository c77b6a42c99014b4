// What every benchmark program needs: its repeat count, repeatable input and a checksum.
#ifndef DRTS_TEST_BENCH_PROGRAMS_BENCH_H_
#define DRTS_TEST_BENCH_PROGRAMS_BENCH_H_

#include <inttypes.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

// test/conformance/fast_paths.py defines BENCH_DISTURBED, and then another task hashes and rewrites
// whatever a program shares through the calls of disturber.h. A timed build has none of that:
//
//   WHEN_DISTURBED(call)    Nothing.
//   UNLESS_DISTURBED(test)  The test, which rewritten data would fail.
//   BOUND(low, high)        The constant `high`. The other task moves it between the two.
#ifdef BENCH_DISTURBED
#include "disturber.h"
#define WHEN_DISTURBED(call) call
#define UNLESS_DISTURBED(test) ((test) || 1)
#define BOUND(low, high) VARIED_BOUND(low, high)
#else
#define WHEN_DISTURBED(call)
#define UNLESS_DISTURBED(test) (test)
#define BOUND(low, high) (high)
#endif

// Unlike assert, stays on in a release build.
static inline void require(int condition, const char* message) {
  if (!condition) {
    fprintf(stderr, "error: %s\n", message);
    exit(EXIT_FAILURE);
  }
}

// Where a program's made-up input starts from. BENCH_INPUT=2 in the environment gives another.
static inline uint32_t input_seed(void) {
  const char* const input = getenv("BENCH_INPUT");
  // NOLINTNEXTLINE(modernize-use-nullptr): C programs include this too.
  return input != NULL ? (uint32_t)strtoul(input, NULL, 10) : 1;
}

// The harness reads a program's default from its call to this function, so pass a literal.
static inline int repeat_count(int argc, char** argv, int default_count) {
  WHEN_DISTURBED(start_disturber());
  if (argc < 2) {
    return default_count;
  }
  char* end;
  const long count = strtol(argv[1], &end, 10);
  require(argc == 2 && end != argv[1] && *end == '\0' && count >= 0 && count <= INT_MAX,
          "the only argument is a repeat count");
  return (int)count;
}

// Returns 24 bits: the low bits of a linear congruential generator have short periods.
static inline uint32_t next_random(uint32_t* state) {
  *state = *state * 1664525U + 1013904223U;
  return *state >> 8;
}

// Uniform in [-1, 1).
static inline double next_real(uint32_t* state) {
  return (double)next_random(state) / (1 << 23) - 1.0;
}

static inline uint64_t mix(uint64_t checksum, uint64_t value) {
  return (checksum ^ value) * UINT64_C(0x100000001b3) + 1;
}

// Keeps six decimals of a value below 10^12.
static inline uint64_t mix_real(uint64_t checksum, double value) {
  require(value > -1e12 && value < 1e12, "the computation diverged");
  return mix(checksum, (uint64_t)(int64_t)(value * 1e6));
}

static inline void print_checksum(uint64_t checksum) {
  WHEN_DISTURBED(unshare_from(NULL));
  printf("%016" PRIx64 "\n", checksum);
}

#endif  // DRTS_TEST_BENCH_PROGRAMS_BENCH_H_
