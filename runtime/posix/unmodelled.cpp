// The calls that drts cannot make repeatable. Each says so, and goes on to libc.
//
// All their arguments are integers or pointers, which every supported ABI passes alike, so one
// signature forwards them all.
#include "host/export.h"
#include "host/intervals.h"
#include "host/repeatability.h"
#include "platform/real_function.h"

using AnyCall = long (*)(long, long, long, long, long, long, long, long);

#define DRTS_FORWARD(symbol, cause)                                                         \
  DRTS_INTERCEPTOR_AS(long, symbol, long a, long b, long c, long d, long e, long f, long g, \
                      long h) {                                                             \
    drts::host::note_outside_input(cause);                                                  \
    drts::host::note_uncounted_time();                                                      \
    return DRTS_REAL_AS(AnyCall, #symbol)(a, b, c, d, e, f, g, h);                          \
  }

#define DRTS_MODELLED(name)
#define DRTS_OBSERVED(name)
#define DRTS_UNMODELLED(name, why)                    \
  constexpr const char* cause_##name = #name " " why; \
  DRTS_FORWARD(name, cause_##name)
#if __TIMESIZE == 32
#define DRTS_UNMODELLED_TIME64(name, twin) DRTS_FORWARD(twin, cause_##name)
#endif
#include "drts/abi/calls.inc"
