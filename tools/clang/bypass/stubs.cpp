// For each function that drts intercepts, one that goes straight to libc's.
//
// One signature forwards them all, variadic ones too: it has every register that carries an
// argument, and more of the stack than any such call uses.
#include <atomic>

extern "C" void* __drts_find_in_libc(const char* name);

#define DRTS_PARAMETERS                                                                     \
  long a, long b, long c, long d, long e, long f, long g, long h, long i, long j, double k, \
      double l, double m, double n, double o, double p, double q, double r
#define DRTS_ARGUMENTS a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r

namespace {

using AnyCall = long (*)(long, ...);

struct Target {
  const char* name;
  std::atomic<void*> address = nullptr;
};

__attribute__((noinline)) long forward(DRTS_PARAMETERS, Target& target) {
  if (target.address == nullptr) {
    target.address = __drts_find_in_libc(target.name);
  }
  return reinterpret_cast<AnyCall>(target.address.load())(DRTS_ARGUMENTS);
}

}  // namespace

// Weak, so that a sanitizer's interceptor, which the linker has seen before, wins.
#define DRTS_STUB(name)                                                                        \
  extern "C"                                                                                   \
      __attribute__((weak, visibility("hidden"))) long __drts_bypass_##name(DRTS_PARAMETERS) { \
    static constinit Target target{#name};                                                     \
    return forward(DRTS_ARGUMENTS, target);                                                    \
  }

#define DRTS_MODELLED(name) DRTS_STUB(name)
#define DRTS_OBSERVED(name) DRTS_STUB(name)
#define DRTS_REDIRECTED(name) DRTS_STUB(name)
#define DRTS_UNMODELLED(name, why) DRTS_STUB(name)
#include "drts/abi/calls.inc"
