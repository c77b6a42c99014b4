// The user's own line, for a task that stands in a header of the C++ library.
#pragma once

#include "host/thread.h"

// See drts/abi/header_site.h.
extern "C" {
extern __attribute__((visibility("default"))) __thread const drts::abi::Site* __drts_header_site;
}

namespace drts::host {

// The line that called into the library, if the task's site is in such a header; or the copy that
// the task seems to be in the middle of; or else null.
const abi::Site* substitute_site(const Thread& thread);

// The site to show for the task. It may be null.
inline const abi::Site* user_site(const Thread& thread) {
  const abi::Site* const caller = substitute_site(thread);
  return caller != nullptr ? caller : thread.site;
}

}  // namespace drts::host
