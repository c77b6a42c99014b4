#include "host/repeatability.h"

#include <atomic>

#include "host/describe.h"
#include "host/state.h"
#include "record/message.h"

namespace drts::host {
namespace {

// Filled from the front.
constinit std::array<const char*, 64> causes{};

}  // namespace

void mark_unrepeatable(const char* cause, const abi::Site* site) {
  for (const char*& slot : causes) {
    const char* found = nullptr;
    if (std::atomic_ref(slot).compare_exchange_strong(found, cause)) {
      record::warning("not repeatable%s: %s", at_site(site).c_str(), cause);
      return;
    }
    if (found == cause) {
      return;
    }
  }
}

void note_outside_input(const char* cause) {
  if (self == nullptr || !self->is_background()) {
    mark_unrepeatable(cause, __drts_call_site);
  }
}

std::span<const char* const> unrepeatable_causes() {
  return {causes.begin(), std::ranges::find(causes, nullptr)};
}

}  // namespace drts::host
