// The ways into the runtime that the pass puts into the program, other than calls.
#include "exec/preemption.h"
#include "observers/search/access_log.h"
#include "posix/call.h"

DRTS_EXPORT void __drts_poll_access(const drts::abi::Site* site, const void* address, size_t size) {
  namespace access_log = drts::host::access_log;
  if (!access_log::is_on || !access_log::passes_poll(site, address, size)) {
    const drts::posix::Call call({.site = site, .address = address, .size = size});
  }
}

DRTS_EXPORT void __drts_poll(const drts::abi::Site* site) {
  __drts_poll_access(site, nullptr, 0);
}

DRTS_EXPORT void __drts_hold() {
  drts::exec::disable_preemption();
}

DRTS_EXPORT void __drts_release() {
  drts::exec::enable_preemption();
}
