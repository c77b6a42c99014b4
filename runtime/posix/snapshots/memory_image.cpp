#include "posix/snapshots/memory_image.h"

#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <bit>
#include <cstring>

#include "platform/own_descriptor.h"
#include "sandbox/kernel.h"

namespace drts::posix {
namespace {

using platform::system_call;

// PAGEMAP_SCAN, which Debian 12's headers lack.
struct Scan {
  uint64_t size = sizeof(Scan);
  uint64_t flags = 0;
  uint64_t begin = 0;
  uint64_t end;
  uint64_t reached = 0;
  uint64_t regions;
  uint64_t capacity;
  uint64_t most_pages = 0;
  uint64_t inverted;
  uint64_t all_of;
  uint64_t any_of;
  uint64_t reported = 0;
};
constexpr unsigned long kScanPages = _IOWR('f', 16, Scan);
constexpr uint64_t kOfFileOrZeros = 1 << 2 | 1 << 5;
constexpr uint64_t kPresentOrSwapped = 1 << 3 | 1 << 4;

char* at(uintptr_t address) {
  return std::bit_cast<char*>(address);
}

// The fence that fixes addresses, or the like. To look through it takes long, and a program that
// opens a part of it leaves a mapping that shows.
bool is_reserved(const platform::Mapping& mapping) {
  return mapping.access == "---p" && uint64_t{mapping.end - mapping.begin} >= uint64_t{1} << 36;
}

int open_own(const char* path) {
  return platform::move_out_of_the_way(sandbox::open_file(path, O_RDONLY));
}

}  // namespace

bool MemoryImage::read_mappings(Listing& listing) const {
  system_call(SYS_lseek, mappings_file_, 0, SEEK_SET);
  long count = 0;
  for (listing.size = 0; listing.size < Listing::kCapacity; listing.size += count) {
    count = system_call(SYS_read, mappings_file_, &listing.items[listing.size],
                        Listing::kCapacity - listing.size);
    if (count <= 0) {
      break;
    }
  }
  return count == 0;
}

// Calls visit(address, area) for each page that is neither a file's nor the page of zeros, for as
// long as that gives true.
template <typename Visit>
bool MemoryImage::for_each_own_page(Visit visit) {
  const Area* area = areas_.items.data();
  for (const Range& stretch : stretches_.view()) {
    Scan scan{.begin = stretch.begin,
              .end = stretch.end,
              .regions = reinterpret_cast<uintptr_t>(regions_.data()),
              .capacity = regions_.size(),
              .inverted = kOfFileOrZeros,
              .all_of = kOfFileOrZeros,
              .any_of = kPresentOrSwapped};
    const long count = system_call(SYS_ioctl, pages_file_, kScanPages, &scan);
    if (count < 0 || scan.reached != scan.end) {
      return false;
    }
    for (const Region& region : std::span(regions_).first(count)) {
      for (uintptr_t page = region.range.begin; page < region.range.end; page += page_bytes_) {
        while (area->range.end <= page) {
          ++area;
        }
        if (page - reinterpret_cast<uintptr_t>(this) >= sizeof *this && !visit(page, *area)) {
          return false;
        }
      }
    }
  }
  return true;
}

bool MemoryImage::keep(uintptr_t address, const Area& area) {
  const size_t used = pages_.size * page_bytes_;
  if (!area.is_readable || used == copies_.size()) {
    return false;
  }
  memcpy(&copies_[used], at(address), page_bytes_);
  Page* const last = pages_.add({address, &copies_[used], area.is_writable});
  std::rotate(std::ranges::upper_bound(pages_.items.data(), last, address, {}, &Page::address),
              last, last + 1);
  return true;
}

bool MemoryImage::is_kept(uintptr_t address) const {
  return std::ranges::binary_search(pages_.view(), address, {}, &Page::address);
}

bool MemoryImage::add_area(const platform::Mapping& mapping) {
  const Range range{mapping.begin, mapping.end};
  Range* const last = stretches_.size != 0 ? &stretches_.items[stretches_.size - 1] : nullptr;
  const auto own = reinterpret_cast<uintptr_t>(this);
  if (mapping.access.ends_with('p') && !is_reserved(mapping) &&
      (range.begin != own || range.end - own > sizeof *this)) {
    if (last != nullptr && last->end == range.begin) {
      last->end = range.end;
    } else {
      stretches_.add(range);
    }
  }
  return areas_.add({range, mapping.access.starts_with('r'), mapping.access.starts_with("rw"),
                     !mapping.has_file}) != nullptr;
}

bool MemoryImage::take() {
  mappings_file_ = open_own("/proc/self/maps");
  pages_file_ = open_own("/proc/self/pagemap");
  page_bytes_ = static_cast<size_t>(getpagesize());
  heap_end_ = system_call(SYS_brk, 0);
  is_dumpable_ = system_call(SYS_prctl, PR_GET_DUMPABLE);
  bool fits = true;
  platform::for_each_mapping([&](const platform::Mapping& mapping) {
    // The kernel's own page is no true mapping.
    fits &= static_cast<intptr_t>(mapping.begin) < 0 || add_area(mapping);
  });
  return fits && areas_.size != 0 && read_mappings(listing_) &&
         for_each_own_page([&](uintptr_t page, const Area& area) { return keep(page, area); });
}

bool MemoryImage::restore_mappings() {
  system_call(SYS_munlockall);
  system_call(SYS_brk, heap_end_);
  uint64_t gap = 0;
  for (const Area& area : areas_.view()) {
    if (gap != area.range.begin) {
      system_call(SYS_munmap, gap, area.range.begin - gap);
    }
    gap = area.range.end;
  }
  return system_call(SYS_prctl, PR_GET_DUMPABLE) == is_dumpable_ && read_mappings(later_listing_) &&
         std::ranges::equal(listing_.view(), later_listing_.view());
}

// The next run will probably touch them too, so those that begin as zeros stay while there is room.
bool MemoryImage::forget_new_pages() {
  Range unwanted{};
  const auto discard = [&] {
    return system_call(SYS_madvise, unwanted.begin, unwanted.end - unwanted.begin, MADV_DONTNEED) ==
           0;
  };
  return for_each_own_page([&](uintptr_t page, const Area& area) {
           if (is_kept(page)) {
             return true;
           }
           if (area.is_anonymous && area.is_writable && pages_.size * page_bytes_ < kMostBytes) {
             memset(at(page), 0, page_bytes_);
             return keep(page, area);
           }
           const bool can = unwanted.end == page || discard();
           unwanted = {unwanted.end == page ? unwanted.begin : page, page + page_bytes_};
           return can;
         }) &&
         discard();
}

bool MemoryImage::restore() {
  if (!restore_mappings() || !forget_new_pages()) {
    return false;
  }
  return std::ranges::all_of(pages_.view(), [&](const Page& page) {
    if (page.is_writable) {
      memcpy(at(page.address), page.copy, page_bytes_);
    }
    return page.is_writable || memcmp(at(page.address), page.copy, page_bytes_) == 0;
  });
}

void MemoryImage::close_files() const {
  system_call(SYS_close, mappings_file_);
  system_call(SYS_close, pages_file_);
}

}  // namespace drts::posix
