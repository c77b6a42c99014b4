// The calls that drts cannot make repeatable. Each says so, and goes on to libc.
#include "host/intervals.h"
#include "host/repeatability.h"
#include "posix/forward.h"

#define DRTS_FORWARD(symbol, cause)                                 \
  DRTS_FORWARD_AFTER(symbol, drts::host::note_outside_input(cause); \
                     drts::host::note_uncounted_time())

#define DRTS_MODELLED(name)
#define DRTS_OBSERVED(name)
#define DRTS_UNMODELLED(name, why)                    \
  constexpr const char* cause_##name = #name " " why; \
  DRTS_FORWARD(name, cause_##name)
#if __TIMESIZE == 32
#define DRTS_UNMODELLED_TIME64(name, twin) DRTS_FORWARD(twin, cause_##name)
#endif
#include "drts/abi/calls.inc"
