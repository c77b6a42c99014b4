#include "platform/placement.h"

#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <bit>
#include <cstring>

#include "platform/real_function.h"
#include "platform/sanitizer.h"

extern "C" char __executable_start[], _etext[], _edata[], _end[];

namespace drts::platform {
namespace {

// Where each region begins, in 128ths of the address space. All lie above any executable, and below
// the lowest place that randomization gives the libraries.
constexpr uintptr_t kHeap = 104;
constexpr uintptr_t kMappings = 110;
constexpr uintptr_t kLibraries = 111;

// A smaller piece of the fence fills a gap between libraries, and is treated like any mapping.
constexpr size_t kLargePiece = size_t{1} << 28;

constinit const void* heap = _end;
constinit bool has_fence = false;

uintptr_t address_at(uintptr_t part) {
  return std::bit_floor(static_cast<uintptr_t>(getauxval(AT_EXECFN))) / 64 * part;
}

uintptr_t reserve(uintptr_t at, size_t size, int flags = 0) {
  return reinterpret_cast<uintptr_t>(
      DRTS_REAL(mmap64)(std::bit_cast<void*>(at), size, PROT_NONE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0));
}

bool is_error(uintptr_t result) {
  return result == reinterpret_cast<uintptr_t>(MAP_FAILED);
}

bool fence_above(uintptr_t fence) {
  const auto page = static_cast<size_t>(getpagesize());
  const auto take = [&](size_t size) {
    const uintptr_t piece = reserve(0, size);
    if (!is_error(piece) && piece < fence) {
      system_call(SYS_munmap, piece, std::min(size, fence - piece));
    }
    if (is_error(piece) || piece + size <= fence) {
      return false;
    }
    system_call(SYS_madvise, std::max(piece, fence), piece + size - std::max(piece, fence),
                MADV_DONTDUMP);
    return true;
  };
  // With no limit on the stack, Linux begins lower, or goes upwards.
  const uintptr_t highest = reserve(0, page);
  system_call(SYS_munmap, highest, page);
  if (is_error(highest) || highest < fence - page) {
    return false;
  }
  for (size_t size = address_at(32); size >= page; size /= 16) {
    while (take(size)) {
    }
  }
  while (take(page)) {
  }
  return true;
}

}  // namespace

uintptr_t last_byte_of_main_stack() {
  // The program's path is the last thing on the stack, in its last page.
  const auto* path = std::bit_cast<const char*>(getauxval(AT_EXECFN));
  return reinterpret_cast<uintptr_t>(path + strlen(path)) | (getpagesize() - 1);
}

bool can_place_memory() {
  rlimit space{};
  return sizeof(void*) == 8 && !has_sanitizer() && getauxval(AT_SECURE) == 0 &&
         getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur == RLIM_INFINITY;
}

// Linux takes the bounds of the heap only together with the others that it shows in /proc.
bool place_heap(char** argv) {
  const auto address = [](const void* pointer) {
    return uint64_t{reinterpret_cast<uintptr_t>(pointer)};
  };
  char** words = argv;
  const auto end_of_words = [&](uint64_t end) {
    for (; *words != nullptr; ++words) {
      end =
          std::max(end, address(*words) > address(argv) ? address(*words) + strlen(*words) + 1 : 0);
    }
    ++words;
    return end;
  };
  const uint64_t first = address(argv[0] != nullptr ? argv[0] : static_cast<const void*>(argv));
  prctl_mm_map map{.start_code = address(__executable_start),
                   .end_code = address(_etext),
                   .start_data = address(_etext),
                   .end_data = address(_edata),
                   .start_brk = address_at(kHeap),
                   .brk = address_at(kHeap),
                   .start_stack = address(argv - 1),
                   .arg_start = first,
                   .arg_end = end_of_words(first),
                   .env_start = 0,
                   .env_end = 0,
                   .auxv = nullptr,
                   .auxv_size = 0,
                   .exe_fd = UINT32_MAX};
  map.env_start = map.arg_end;
  map.env_end = end_of_words(map.env_start);
  map.auxv = reinterpret_cast<decltype(map.auxv)>(words);
  for (; words[map.auxv_size / sizeof(char*)] != nullptr; map.auxv_size += 2 * sizeof(char*)) {
  }
  map.auxv_size += 2 * sizeof(char*);
  if (system_call(SYS_prctl, PR_SET_MM, PR_SET_MM_MAP, &map, sizeof map, 0) != 0) {
    return false;
  }
  heap = std::bit_cast<const void*>(address_at(kHeap));
  return brk(const_cast<void*>(heap)) == 0;
}

void block_heap() {
  const auto page = static_cast<uintptr_t>(getpagesize());
  reserve((reinterpret_cast<uintptr_t>(sbrk(0)) + page - 1) & -page, page, MAP_FIXED_NOREPLACE);
}

const void* start_of_heap() {
  return heap;
}

bool fence_mappings() {
  return has_fence = fence_above(address_at(kMappings));
}

uintptr_t fence_libraries() {
  return fence_above(address_at(kLibraries)) ? address_at(kLibraries) : 0;
}

bool is_fence(const Mapping& mapping) {
  return mapping.begin >= address_at(kMappings) && mapping.end - mapping.begin >= kLargePiece &&
         mapping.access == "---p" && mapping.is_anonymous;
}

void remove_fence() {
  if (has_fence) {
    for_each_mapping([](const Mapping& mapping) {
      if (is_fence(mapping)) {
        system_call(SYS_munmap, mapping.begin, mapping.end - mapping.begin);
      }
    });
    has_fence = false;
  }
}

void make_room_at(const void* address, size_t size) {
  const uintptr_t begin =
      reinterpret_cast<uintptr_t>(address) & -static_cast<uintptr_t>(getpagesize());
  if (has_fence && begin >= address_at(kMappings)) {
    for_each_mapping([&](const Mapping& mapping) {
      if (is_fence(mapping) && mapping.begin <= begin && size <= mapping.end - begin &&
          begin < mapping.end) {
        system_call(SYS_munmap, begin, size);
      }
    });
  }
}

}  // namespace drts::platform
