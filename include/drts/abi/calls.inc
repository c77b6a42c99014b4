// The functions that the runtime defines for the program. The pass notes the site of each call.
//
// DRTS_MODELLED: takes part in the schedule, and costs abi::kInterceptedCallTicks.
// DRTS_OBSERVED: the runtime looks on, and libc does the work.
// DRTS_UNMODELLED: goes to libc, and marks the run as not repeatable, for the reason given.
// DRTS_REDIRECTED: goes to libc, but a recording keeps its outcome, and a replay keeps it from the
//   live world. To the pass it is a call like any other, so by default it is not listed.
// DRTS_TIME64, DRTS_UNMODELLED_TIME64: the twin is the symbol that the call has on a 32-bit target,
//   in code that is compiled with _TIME_BITS=64. By default it is listed as a call of its own.

#ifndef DRTS_REDIRECTED
#define DRTS_REDIRECTED(name)
#endif
#ifndef DRTS_TIME64
#define DRTS_TIME64(name, twin) DRTS_MODELLED(twin)
#endif
#ifndef DRTS_UNMODELLED_TIME64
#define DRTS_UNMODELLED_TIME64(name, twin) DRTS_OBSERVED(twin)
#endif

#include "calls/aio.inc"
#include "calls/api.inc"
#include "calls/children.inc"
#include "calls/descriptors.inc"
#include "calls/files.inc"
#include "calls/process.inc"
#include "calls/signals.inc"
#include "calls/threads.inc"
#include "calls/time.inc"
#include "calls/unmodelled.inc"

#undef DRTS_MODELLED
#undef DRTS_OBSERVED
#undef DRTS_UNMODELLED
#undef DRTS_REDIRECTED
#undef DRTS_TIME64
#undef DRTS_UNMODELLED_TIME64
