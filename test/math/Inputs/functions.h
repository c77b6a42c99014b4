// Every function of math.inc behind one interface, and seeded arguments for them.
#pragma once

#include <complex.h>
#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef void (*Address)(void);

typedef struct {
  const char* name;
  const char* signature;
  bool is_float;
  Address address;
} Function;

typedef struct {
  double parts[2];
  int error;
} Result;

enum { kMaxArguments = 4 };

static double complex divide(double complex a, double complex b) {
  return a / b;
}

static float complex dividef(float complex a, float complex b) {
  return a / b;
}

static const Function kFunctions[] = {
    {"divide", "cc", false, (Address)divide},
    {"dividef", "cc", true, (Address)dividef},
#define DRTS_LIBM(name, float_name, signature) \
  {#name, #signature, false, (Address)(name)}, \
      {#float_name, #signature, true, (Address)(float_name)},
#include "drts/abi/math.inc"
};

enum { kFunctionCount = sizeof kFunctions / sizeof *kFunctions };

static inline bool has_signature(const Function* function, const char* signature) {
  return strcmp(function->signature, signature) == 0;
}

static inline int argument_count(const Function* function) {
  int count = 0;
  for (const char* letter = function->signature; *letter; ++letter) {
    count += *letter == 'c' ? 2 : *letter != 'p';
  }
  return count;
}

// NOLINTBEGIN(bugprone-macro-parentheses): Real is a type.
#define DEFINE_CALL(call_name, Real)                                                  \
  static inline double complex call_name(const Function* function, const double* x) { \
    const Address address = function->address;                                        \
    const Real a = (Real)x[0];                                                        \
    const Real b = (Real)x[1];                                                        \
    const Real complex z = __builtin_complex(a, b);                                   \
    if (has_signature(function, "r")) {                                               \
      return ((Real(*)(Real))address)(a);                                             \
    }                                                                                 \
    if (has_signature(function, "rr")) {                                              \
      return ((Real(*)(Real, Real))address)(a, b);                                    \
    }                                                                                 \
    if (has_signature(function, "nr")) {                                              \
      return ((Real(*)(int, Real))address)(fabs(x[0]) < 30 ? (int)x[0] : 2, b);       \
    }                                                                                 \
    if (has_signature(function, "rp")) {                                              \
      int sign = 0;                                                                   \
      const double value = ((Real(*)(Real, int*))address)(a, &sign);                  \
      return __builtin_complex(value, (double)sign);                                  \
    }                                                                                 \
    if (has_signature(function, "rpp")) {                                             \
      Real sine = 0;                                                                  \
      Real cosine = 0;                                                                \
      ((void (*)(Real, Real*, Real*))address)(a, &sine, &cosine);                     \
      return __builtin_complex(sine, cosine);                                         \
    }                                                                                 \
    if (has_signature(function, "cc")) {                                              \
      const Real complex w = __builtin_complex((Real)x[2], (Real)x[3]);               \
      return ((Real complex(*)(Real complex, Real complex))address)(z, w);            \
    }                                                                                 \
    if (strstr(function->name, "cabs") || strstr(function->name, "carg")) {           \
      return ((Real(*)(Real complex))address)(z);                                     \
    }                                                                                 \
    return ((Real complex(*)(Real complex))address)(z);                               \
  }
// NOLINTEND(bugprone-macro-parentheses)
DEFINE_CALL(call_double, double)
DEFINE_CALL(call_float, float)

static inline Result call(const Function* function, const double* x) {
  errno = 0;
  const double complex value = (function->is_float ? call_float : call_double)(function, x);
  return (Result){{creal(value), cimag(value)}, errno};
}

static inline uint64_t next_random(uint64_t* state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return *state ^ (*state >> 32);
}

// Mostly of everyday size, but also near 1, near where exp overflows, and of any size at all.
static inline double random_argument(uint64_t* state, bool is_float) {
  const double fraction = (double)(next_random(state) >> 11) * 0x1p-52 - 1;
  const uint32_t choice = (uint32_t)next_random(state);
  const int range = is_float ? 150 : 1074;
  switch (choice % 8) {
    case 0:
      return ldexp(fraction, (int)(choice / 8 % (2 * range - 50)) - range);
    case 1:
      return 1 + ldexp(fraction, -(int)(choice / 8 % 50));
    case 2:
      return fraction * range;
    case 3:
    case 4:
      return fraction;
    default:
      return fraction * 10;
  }
}

static inline void random_arguments(const Function* function, uint64_t* state, double* x) {
  for (int i = 0; i < kMaxArguments; ++i) {
    x[i] = i < argument_count(function) ? random_argument(state, function->is_float) : 0;
  }
}

// Each is taken with both signs. Functions of several arguments take only the first few.
static const double kSpecial[] = {
    0,      1,      INFINITY, NAN,   2,    0.5,        3,
    2000.5, 1e-45,  3e38,     1e-30, 1e30, 5e-324,     1.7e308,
    1e-200, 1e200,  10,       23,    40.5, 100.5,      171.5,
    180.5,  709.75, 710.25,   745,   1024, 0x1p52 + 1, 2.404825557695773};

// Sets x to the combination of special values with this index. False if there is none.
static inline bool special_arguments(const Function* function, int index, double* x) {
  const int count = argument_count(function);
  const int choices = 2 * (count > 2 ? 5 : (int)(sizeof kSpecial / sizeof *kSpecial));
  memset(x, 0, kMaxArguments * sizeof *x);
  for (int i = 0; i < count; ++i, index /= choices) {
    x[i] = copysign(kSpecial[index % choices / 2], index % 2 ? -1 : 1);
  }
  return index == 0;
}
