// Fills the sites, spots and events of an observation. A run has far more events than fit, so this
// keeps a sample of those at each spot.
#pragma once

#include "drts/abi/explore.h"
#include "host/thread.h"

namespace drts::host {

// Numbers the first N addresses that it is given, which `first` keeps. Any later one gets N.
template <size_t N>
size_t rank_among(std::array<uint64_t, N>& first, uint64_t address) {
  size_t rank = 0;
  while (rank < N && first[rank] != address && first[rank] != 0) {
    ++rank;
  }
  if (rank < N) {
    first[rank] = address;
  }
  return rank;
}

// It is large, and so is valid as untouched pages of zeros.
class EventList {
 public:
  void start(abi::explore::Observation& out);

  // `call` is null for a poll. `only_uses`: the call leaves its object as it is. An access in a
  // header of the C++ library gets the site of the user's line that called there.
  uint32_t site_number(const Thread& thread, const abi::Site* site, const char* call,
                       bool only_uses = false);

  // Finds the event's spot, and keeps it if it is in the sample. `has_path`: no event of the task
  // has gone unseen since its last, so the two tell by which path it has come.
  void add(const Thread& thread, uint32_t site, abi::explore::Event event, bool has_path);

  void note_switch() { ++slices_; }

 private:
  static constexpr size_t kMaxSites = decltype(abi::explore::Observation::sites)::kCapacity;
  static constexpr size_t kMaxSpots = decltype(abi::explore::Observation::spots)::kCapacity;
  static constexpr size_t kAddressesPerSite = 8;

  // Numbers the keys that it is given.
  template <size_t Capacity>
  class Index {
   public:
    // 0 for a new key, until the caller stores its number.
    uint32_t& operator[](uint64_t key) {
      key |= 1;
      size_t at = (key >> 1) % slots_.size();
      while (slots_[at].number != 0 && slots_[at].key != key) {
        at = (at + 1) % slots_.size();
      }
      slots_[at].key = key;
      return slots_[at].number;
    }

   private:
    struct Slot {
      uint64_t key;
      uint32_t number;
    };
    std::array<Slot, 2 * Capacity> slots_;
  };

  // A task's last event.
  struct Last {
    uint64_t place;
    int64_t ticks;
    uint32_t spot;  // Counted from 1.
  };

  struct SpotState {
    uint32_t slice;
    uint32_t count_in_slice;
    uint32_t spots_known;         // When it last had an event.
    abi::explore::Event* latest;  // The next event overwrites it, unless this is null.
  };

  uint32_t add_text(const char* text);
  void keep(const abi::explore::Event& event);

  abi::explore::Observation* out_;
  uint32_t slices_;
  std::array<Last, abi::explore::kMaxTasks> last_;
  std::array<bool, kMaxSites> in_header_;
  std::array<std::array<uint64_t, kAddressesPerSite>, kMaxSites> addresses_;
  std::array<SpotState, kMaxSpots> spot_states_;
  Index<kMaxSites> sites_;
  Index<kMaxSpots> spots_;
  Index<3 * kMaxSites> texts_;
};

}  // namespace drts::host
