// The ways out that run no exit handlers.
#include <unistd.h>

#include <cstdlib>

#include "host/ending.h"
#include "host/export.h"

namespace drts::posix {

DRTS_INTERCEPTOR void _exit(int status) {
  host::end_process(trace::Ending::kExit, status & 0xff);
}

DRTS_INTERCEPTOR void _Exit(int status) noexcept {
  host::end_process(trace::Ending::kExit, status & 0xff);
}

}  // namespace drts::posix
