// A small process's private memory and mappings, kept so that they can be put back in place.
//
// A run can then borrow the memory of its parent. That spares it a fork, a fault on each page that
// it touches, and the tearing down of all that, which together are most of a short run.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "drts/abi/explore.h"
#include "platform/memory_map.h"

namespace drts::posix {

// It must fill a mapping of its own, which is the one part of memory that it leaves out. So its
// user runs on its stack. All zeros is an empty one.
class MemoryImage {
 public:
  // Returns false if there is too much, or if Linux is older than 6.7 and cannot list the pages.
  bool take();

  // Returns false if a mapping or a read-only page has changed. Memory is then of no more use.
  bool restore();

  // In the borrower.
  void close_files() const;

  char* stack_top() { return stack_.end(); }

 private:
  // Past this, to copy it for each run takes as long as a fork.
  static constexpr size_t kMostBytes = size_t{3} << 20;
  static constexpr size_t kLeastPageBytes = 4096;

  struct Range {
    uint64_t begin;
    uint64_t end;
  };
  struct Area {
    Range range;
    bool is_readable;
    bool is_writable;
    bool is_anonymous;
  };
  // As Linux lists them.
  struct Region {
    Range range;
    uint64_t categories;
  };
  struct Page {
    uintptr_t address;
    char* copy;
    bool is_writable;
  };
  using Listing = abi::explore::List<char, 64 << 10>;

  bool add_area(const platform::Mapping& mapping);
  bool read_mappings(Listing& listing) const;
  template <typename Visit>
  bool for_each_own_page(Visit visit);
  bool keep(uintptr_t address, const Area& area);
  bool is_kept(uintptr_t address) const;
  bool restore_mappings();
  bool forget_new_pages();

  alignas(16) std::array<char, size_t{64} << 10> stack_;
  int mappings_file_;
  int pages_file_;
  size_t page_bytes_;
  long heap_end_;
  long is_dumpable_;
  Listing listing_;
  Listing later_listing_;
  abi::explore::List<Area, 512> areas_;
  abi::explore::List<Range, 512> stretches_;  // Those that may have pages to keep, joined up.
  std::array<Region, 2048> regions_;
  abi::explore::List<Page, kMostBytes / kLeastPageBytes> pages_;  // By address.
  alignas(kLeastPageBytes) std::array<char, kMostBytes> copies_;
};

}  // namespace drts::posix
