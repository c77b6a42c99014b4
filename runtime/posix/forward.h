// Interceptors that only look on.
#pragma once

#include "host/export.h"
#include "platform/real_function.h"

// Defines one that runs `statements`, in which `a` is its first argument, and goes on to libc. All
// its arguments must be integers or pointers, which every supported ABI passes alike.
#define DRTS_FORWARD_AFTER(symbol, statements)                                              \
  DRTS_INTERCEPTOR_AS(long, symbol, long a, long b, long c, long d, long e, long f, long g, \
                      long h) {                                                             \
    statements;                                                                             \
    return DRTS_REAL_AS(decltype(&interceptor_##symbol), #symbol)(a, b, c, d, e, f, g, h);  \
  }
