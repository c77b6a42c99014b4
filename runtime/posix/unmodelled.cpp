// The calls that drts cannot make repeatable. Each says so, and goes on to libc.
#include <bit>

#include "host/export.h"
#include "host/repeatability.h"
#include "observers/intervals.h"
#include "platform/real_function.h"
#include "posix/files/redirect.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

std::optional<long> begin(const char* name, const char* cause, AnyFunction real,
                          const Words& arguments) {
  host::note_outside_input(cause);
  host::note_uncounted_time();
  return sandbox::is_on ? redirect_unmodelled(name, real, arguments) : std::nullopt;
}

}  // namespace
}  // namespace drts::posix

#define DRTS_FORWARD(symbol, name)                                                               \
  DRTS_INTERCEPTOR_AS(long, symbol, long a, long b, long c, long d, long e, long f, long g,      \
                      long h) {                                                                  \
    const auto real = DRTS_REAL_AS(drts::posix::AnyFunction, #symbol);                           \
    const auto result = drts::posix::begin(#name, cause_##name, real, {a, b, c, d, e, f, g, h}); \
    return result ? *result : real(a, b, c, d, e, f, g, h);                                      \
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
