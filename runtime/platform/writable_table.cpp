#include "platform/writable_table.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cstdint>

#include "platform/real_function.h"

namespace drts::platform {
namespace {

struct Range {
  uintptr_t begin = 0;
  uintptr_t end = 0;
};

uintptr_t page_of(uintptr_t address) {
  return address & -static_cast<uintptr_t>(getpagesize());
}

// Those of the pages that the loader has protected after relocating them. A table of functions
// needs relocating, so it lies in no other read-only memory.
Range protected_part(Range pages) {
  struct Search {
    Range pages;
    Range found;
  } search{pages, {}};
  const auto look = [](dl_phdr_info* module, size_t /*size*/, void* argument) {
    auto& [pages, found] = *static_cast<Search*>(argument);
    for (const ElfW(Phdr) & segment : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
      // The loader leaves a last page writable if the segment does not fill it.
      const uintptr_t start = module->dlpi_addr + segment.p_vaddr;
      const Range part{std::max(page_of(start), pages.begin),
                       std::min<uintptr_t>(page_of(start + segment.p_memsz), pages.end)};
      if (segment.p_type == PT_GNU_RELRO && part.begin < part.end) {
        found = part;
        return 1;
      }
    }
    return 0;
  };
  DRTS_REAL(dl_iterate_phdr)(look, &search);
  return search.found;
}

}  // namespace

WritableTable::WritableTable(std::span<void*> entries) {
  const auto start = reinterpret_cast<uintptr_t>(entries.data());
  const auto [begin, end] =
      protected_part({page_of(start), page_of(start + entries.size_bytes() - 1) + getpagesize()});
  read_only_pages_ = {std::bit_cast<char*>(begin), end - begin};
  is_writable_ =
      read_only_pages_.empty() ||
      mprotect(read_only_pages_.data(), read_only_pages_.size(), PROT_READ | PROT_WRITE) == 0;
}

WritableTable::~WritableTable() {
  if (!read_only_pages_.empty()) {
    mprotect(read_only_pages_.data(), read_only_pages_.size(), PROT_READ);
  }
}

}  // namespace drts::platform
