#include "platform/call_chain.h"

#include <link.h>
#include <unwind.h>

#include <cstdlib>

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
  path.append(realpath(name, resolved.data()) != nullptr ? resolved.data() : search.name);
  return search.found;
}

}  // namespace drts::platform
