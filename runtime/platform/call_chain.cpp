#include "platform/call_chain.h"

#include <dlfcn.h>
#include <link.h>
#include <unwind.h>

#include <bit>
#include <cstdlib>

#include "platform/real_function.h"

namespace drts::platform {
namespace {

Image extent_of(const dl_phdr_info& info) {
  Image image{UINT64_MAX, 0, info.dlpi_addr};
  for (const ElfW(Phdr) & segment : std::span(info.dlpi_phdr, info.dlpi_phnum)) {
    if (segment.p_type == PT_LOAD) {
      image.begin = std::min<uint64_t>(image.begin, info.dlpi_addr + segment.p_vaddr);
      image.end = std::max<uint64_t>(image.end, info.dlpi_addr + segment.p_vaddr + segment.p_memsz);
    }
  }
  return image;
}

}  // namespace

size_t read_call_chain(std::span<uint64_t> addresses) {
  std::span<uint64_t> room = addresses;
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* argument) {
        auto& left = *static_cast<std::span<uint64_t>*>(argument);
        left.front() = _Unwind_GetIP(context);
        left = left.subspan(1);
        return left.empty() ? _URC_END_OF_STACK : _URC_NO_REASON;
      },
      &room);
  return addresses.size() - room.size();
}

bool is_system_library(std::string_view path) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"ld-linux", "libc.so", "libgcc_s.so", "libm.so",
                                       "libstdc++.so", "linux-gate", "linux-vdso"});
  return std::ranges::any_of(kNames, [&](auto name) { return base_name(path).starts_with(name); });
}

const char* calling_library() {
  std::array<uint64_t, 32> chain{};
  for (const uint64_t address : std::span(chain).first(read_call_chain(chain))) {
    dl_find_object found{};
    if (_dl_find_object(std::bit_cast<void*>(static_cast<uintptr_t>(address)), &found) == 0 &&
        found.dlfo_link_map->l_name[0] != '\0' && !is_system_library(found.dlfo_link_map->l_name)) {
      return found.dlfo_link_map->l_name;
    }
  }
  return nullptr;
}

Image find_image(const void* address, Text<PATH_MAX>& path) {
  struct Search {
    uint64_t address;
    Image found;
    const char* name;
  } search{reinterpret_cast<uintptr_t>(address), {}, ""};
  dl_iterate_phdr(
      [](dl_phdr_info* info, size_t /*size*/, void* argument) {
        Search& state = *static_cast<Search*>(argument);
        const Image image = extent_of(*info);
        if (state.address < image.begin || state.address >= image.end) {
          return 0;
        }
        state = {state.address, image, info->dlpi_name};
        return 1;
      },
      &search);
  // The executable has no name here, and a library's may be relative.
  std::array<char, PATH_MAX> resolved{};
  const char* const name = *search.name != '\0' ? search.name : "/proc/self/exe";
  path.append(DRTS_REAL(realpath)(name, resolved.data()) != nullptr ? resolved.data()
                                                                    : search.name);
  return search.found;
}

}  // namespace drts::platform
