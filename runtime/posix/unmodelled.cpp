// The calls that drts cannot make repeatable. Each says so, and goes on to libc.
#include "host/repeatability.h"
#include "observers/intervals.h"
#include "posix/files/redirect.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

long make_unmodelled(const char* name, const char* cause, const RawCall& call) {
  host::note_outside_input(cause);
  host::note_uncounted_time();
  return sandbox::is_on ? redirect_unmodelled(name, call) : call.pass_on();
}

}  // namespace
}  // namespace drts::posix

#define DRTS_FORWARD(symbol, name)                                                   \
  DRTS_RAW_INTERCEPTOR(symbol) {                                                     \
    return drts::posix::make_unmodelled(#name, cause_##name, DRTS_RAW_CALL(symbol)); \
  }

#define DRTS_MODELLED(name)
#define DRTS_OBSERVED(name)
#define DRTS_UNMODELLED(name, why)                    \
  constexpr const char* cause_##name = #name " " why; \
  DRTS_FORWARD(name, name)
#if __TIMESIZE == 32
#define DRTS_UNMODELLED_TIME64(name, twin) DRTS_FORWARD(twin, name)
#endif
#include "drts/abi/calls.inc"
