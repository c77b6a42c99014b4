// Usage: compare_with_glibc SAMPLES
// Prints each function's largest distance from glibc's, in ulps. Fails if that is above the
// function's limit, or if errno, a NaN, an infinity or the sign of a zero is not as glibc gives it.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "functions.h"

static bool is_one_of(const Function* function, const char* names) {
  char word[32];
  const size_t length = strlen(function->name) - (function->is_float ? 1 : 0);
  snprintf(word, sizeof word, " %.*s ", (int)length, function->name);
  return strstr(names, word) != NULL;
}

static bool is_lgamma(const Function* function) {
  return strstr(function->name, "gamma") && function->name[0] != 't';
}

// glibc's own error counts too.
static double limit_in_ulps(const Function* function) {
  if (is_one_of(function, " jn yn ")) {
    return 12;
  }
  if (function->signature[0] == 'c' || is_one_of(function, " tgamma ")) {
    return 8;
  }
  return is_one_of(function, " cbrt erfc j0 j1 sinh tanh y0 y1 ") || is_lgamma(function) ? 4 : 2;
}

// By how much exp magnifies the error of its argument.
static double condition_of_cpow(const double* x) {
  return 1 + hypot(x[2], x[3]) * cabs(clog(__builtin_complex(x[0], x[1])));
}

// At finite arguments of such a size, glibc's cpowf overflows or keeps no digit.
static bool is_beyond_cpow(const double* x) {
  return isfinite(x[0] + x[1]) && (x[0] != 0 || x[1] != 0) && isfinite(x[2]) && isfinite(x[3]) &&
         condition_of_cpow(x) > 80;
}

// The size whose ulp measures the error. Near a zero that is not at a simple argument, no library
// of fixed precision keeps the relative error small.
static double scale_of(const Function* function, const double* x, Result expected, int part) {
  const double size = fabs(expected.parts[part]);
  if (is_one_of(function, " j0 j1 jn y0 y1 yn ")) {
    return fmax(size, 1);
  }
  if (is_lgamma(function) && x[0] < 0) {
    return fmax(size, 16);
  }
  const double larger = fmax(fabs(expected.parts[0]), fabs(expected.parts[1]));
  if (is_one_of(function, " cpow ")) {
    return larger * condition_of_cpow(x);
  }
  return is_one_of(function, " divide ") ? larger : size;
}

static double distance_in_ulps(double actual, double expected, double scale, bool is_float) {
  if (isnan(actual) || isnan(expected)) {
    return isnan(actual) && isnan(expected) ? 0 : INFINITY;
  }
  if (actual == expected) {
    return !signbit(actual) == !signbit(expected) ? 0 : INFINITY;
  }
  const double ulp =
      is_float ? fmax(exp2(logb(scale) - 23), 0x1p-149) : fmax(exp2(logb(scale) - 52), 0x1p-1074);
  return isinf(actual) || isinf(expected) ? INFINITY : fabs(actual - expected) / ulp;
}

static bool has_same_errno(const Function* function, Result actual, Result expected) {
  // C leaves these two open, and glibc follows no rule in them.
  const bool is_complex = function->signature[0] == 'c' && !is_one_of(function, " cabs carg ");
  const bool is_least_float = function->is_float && fabs(actual.parts[0]) == 0x1p-149;
  return actual.error == expected.error || is_complex || is_least_float;
}

static bool is_infinite(Result result) {
  return isinf(result.parts[0]) || isinf(result.parts[1]);
}

// Where C leaves the sign of a result open, glibc may take it from a NaN, and drts does not.
static Result call_with_one_nan(const Function* function, const double* x) {
  double arguments[kMaxArguments];
  for (int i = 0; i < kMaxArguments; ++i) {
    arguments[i] = isnan(x[i]) ? NAN : x[i];
  }
  return call(function, arguments);
}

typedef struct {
  double worst;
  int failures;
} Tally;

static void compare(const Function* ours, const Function* glibcs, const double* x, Tally* tally) {
  if (is_one_of(ours, " cpow ") && is_beyond_cpow(x)) {
    return;
  }
  Result actual = call(ours, x);
  Result expected = call_with_one_nan(glibcs, x);
  // A complex number with one infinite part is infinite, whatever the other.
  if (is_one_of(ours, " divide ") && is_infinite(actual) && is_infinite(expected)) {
    return;
  }
  // The sign of gamma at a pole below zero is unspecified, and glibc's has changed.
  if (is_lgamma(ours) && x[0] < 0 && isinf(expected.parts[0])) {
    expected.parts[1] = actual.parts[1];
  }
  double distance = 0;
  for (int part = 0; part < 2; ++part) {
    if (has_signature(ours, "cc")) {  // The signs of their zeros depend on the method.
      actual.parts[part] += 0.0;
      expected.parts[part] += 0.0;
    }
    distance = fmax(distance, distance_in_ulps(actual.parts[part], expected.parts[part],
                                               scale_of(ours, x, expected, part), ours->is_float));
  }
  tally->worst = fmax(tally->worst, distance);
  if ((distance > limit_in_ulps(ours) || !has_same_errno(ours, actual, expected)) &&
      tally->failures++ < 3) {
    printf("FAIL: %s(%.17g %.17g %g %g) = %.17g %.17g, errno %d; glibc: %.17g %.17g, errno %d\n",
           ours->name, x[0], x[1], x[2], x[3], actual.parts[0], actual.parts[1], actual.error,
           expected.parts[0], expected.parts[1], expected.error);
  }
}

static double complex divide_precisely(double complex a, double complex b) {
  return (double complex)((long double complex)a / b);
}

static float complex divide_float_precisely(float complex a, float complex b) {
  return (float complex)((long double complex)a / b);
}

static Address find_reference(const Function* function, void* libm) {
  if (is_one_of(function, " divide ")) {
    return function->is_float ? (Address)divide_float_precisely : (Address)divide_precisely;
  }
  return (Address)dlsym(libm, function->name);
}

int main(int argc, char** argv) {
  const int samples = argc == 2 ? atoi(argv[1]) : 0;
  void* libm = dlopen("libm.so.6", RTLD_NOW);
  int failures = 0;
  for (const Function* ours = kFunctions; ours < kFunctions + kFunctionCount; ++ours) {
    Function glibcs = *ours;
    glibcs.address = find_reference(ours, libm);
    if (glibcs.address == ours->address) {
      printf("FAIL: %s is glibc's\n", ours->name);
      return 1;
    }
    Tally tally = {0, 0};
    uint64_t state = 2;
    double x[kMaxArguments];
    for (int i = 0; special_arguments(ours, i, x); ++i) {
      compare(ours, &glibcs, x, &tally);
    }
    for (int i = 0; i < samples; ++i) {
      random_arguments(ours, &state, x);
      compare(ours, &glibcs, x, &tally);
    }
    printf("%s: %.1f ulps, %d failures\n", ours->name, tally.worst, tally.failures);
    failures += tally.failures;
  }
  return failures > 0;
}
