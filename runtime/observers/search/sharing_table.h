// Finds the memory that tasks share: that which one writes and another touches. A signal handler
// counts as a task of its own.
#pragma once

#include "drts/abi/explore.h"
#include "host/thread.h"

namespace drts::host {

// It is large, and so is valid as untouched pages of zeros.
class SharingTable {
 public:
  // Begins with what `out` lists as shared, and adds to that list.
  void start(abi::explore::Observation& out);

  // Notes an access. Returns whether any of its memory is known to be shared.
  bool touch(const Thread& thread, uint64_t address, uint64_t size, bool writes);

  bool is_shared(uint64_t address);

 private:
  struct Granule {
    uint64_t number : 48;
    uint64_t first_user : 14;
    uint64_t has_other_user : 1;
    uint64_t is_written : 1;

    bool is_shared() const { return has_other_user != 0 && is_written != 0; }
  };

  Granule* find(uint64_t number);

  abi::explore::Observation* out_;
  std::array<Granule, size_t{1} << 20> granules_;
};

}  // namespace drts::host
