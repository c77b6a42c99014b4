// The calls that drts cannot make repeatable. Each says so, and goes on to libc.
//
// All their arguments are integers or pointers, which every supported ABI passes alike, so one
// signature forwards them all.
#include "host/call.h"
#include "host/repeatability.h"
#include "platform/real_function.h"

using AnyCall = long (*)(long, long, long, long, long, long);

#define DRTS_MODELLED(name)
#define DRTS_OBSERVED(name)
#define DRTS_UNMODELLED(name, why)                                                        \
  DRTS_INTERCEPTOR long unmodelled_##name(long, long, long, long, long, long) asm(#name); \
  long unmodelled_##name(long a, long b, long c, long d, long e, long f) {                \
    drts::host::mark_unrepeatable(#name " " why, __drts_call_site);                       \
    return DRTS_REAL_AS(AnyCall, #name)(a, b, c, d, e, f);                                \
  }
#include "drts/abi/calls.inc"
