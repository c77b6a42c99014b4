#include "observers/search/sharing_table.h"

#include "core/mix.h"
#include "signals/state.h"

namespace drts::host {

using abi::explore::kGranuleBytes;

void SharingTable::start(abi::explore::Observation& out) {
  out_ = &out;
  for (const uint64_t number : out_->shared.view()) {
    if (Granule* const granule = find(number)) {
      granule->has_other_user = 1;
      granule->is_written = 1;
    }
  }
}

bool SharingTable::touch(const Thread& thread, uint64_t address, uint64_t size, bool writes) {
  const uint32_t user = 1 + 2 * thread.id + (signals::state_of(thread).is_in_handler ? 1 : 0);
  bool is_any_shared = false;
  for (uint64_t number = address / kGranuleBytes; number * kGranuleBytes < address + size;
       ++number) {
    Granule* const granule = find(number);
    if (granule != nullptr && !granule->is_shared()) {
      granule->first_user = granule->first_user != 0 ? granule->first_user : user;
      granule->has_other_user |= granule->first_user != user ? 1 : 0;
      granule->is_written |= writes ? 1 : 0;
      if (granule->is_shared()) {
        out_->shared.add(number);
      }
    }
    is_any_shared = is_any_shared || (granule != nullptr && granule->is_shared());
  }
  return is_any_shared;
}

bool SharingTable::is_shared(uint64_t address) {
  const Granule* const granule = address != 0 ? find(address / kGranuleBytes) : nullptr;
  return granule != nullptr && granule->is_shared();
}

// Neighbours in memory are neighbours in the table, so that a small program touches few pages.
// Where the table is full, a granule that is not shared makes room. Otherwise a program that fills
// a large buffer as it starts would hide all its later sharing.
SharingTable::Granule* SharingTable::find(uint64_t number) {
  constexpr uint64_t kRun = 64;
  constexpr int kProbes = 8;
  uint64_t at = core::mix(0, number / kRun) * kRun + number % kRun;
  Granule* unshared = nullptr;
  for (int probe = 0; probe < kProbes; ++probe, at += kRun) {
    Granule& granule = granules_[at % granules_.size()];
    if (granule.number == number || granule.number == 0) {
      granule.number = number;
      return &granule;
    }
    unshared = granule.is_shared() ? unshared : &granule;
  }
  out_->has_forgotten = 1;
  if (unshared != nullptr) {
    *unshared = {};
    unshared->number = number;
  }
  return unshared;
}

}  // namespace drts::host
