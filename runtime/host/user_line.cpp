#include "host/user_line.h"

#include <dlfcn.h>

#include "drts/abi/header_site.h"

__thread const drts::abi::Site* __drts_header_site = nullptr;

namespace drts::host {

const abi::Site* substitute_site(const Thread& thread) {
  if (thread.torn_copy != nullptr) {
    return thread.torn_copy;
  }
  if (thread.site != nullptr && thread.site->caller() != nullptr) {
    return thread.site->caller();
  }
  if (thread.header_site == nullptr || thread.site == nullptr ||
      !abi::is_library_header(thread.site->file())) {
    return nullptr;
  }
  // Nothing clears the variable, so it may point into a library that has been unloaded since.
  dl_find_object found{};
  const bool is_loaded = _dl_find_object(const_cast<abi::Site*>(thread.header_site), &found) == 0;
  return is_loaded ? thread.header_site : nullptr;
}

}  // namespace drts::host
