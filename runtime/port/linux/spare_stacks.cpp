#include "port/linux/spare_stacks.h"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

namespace drts::port {
namespace {

// At 64 GiB they move none of the program's mappings. They are also below the tasks' stacks, and
// gdb follows a backtrace only upwards.
constinit uint64_t next_address = uint64_t{1} << 36;

constinit char* first_free = nullptr;

// It is at the top, whose page has been touched.
char*& link_in(char* stack) {
  return reinterpret_cast<char**>(stack + kSpareStackBytes)[-1];
}

}  // namespace

char* take_spare_stack() {
  if (first_free != nullptr) {
    return std::exchange(first_free, link_in(first_free));
  }
  const auto hint =
      static_cast<uintptr_t>(std::exchange(next_address, next_address + kSpareStackBytes));
  void* const stack = mmap(std::bit_cast<void*>(hint), kSpareStackBytes, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK | MAP_NORESERVE, -1, 0);
  return stack != MAP_FAILED ? static_cast<char*>(stack) : nullptr;
}

void give_back_spare_stack(char* stack) {
  link_in(stack) = std::exchange(first_free, stack);
}

void stock_spare_stacks() {
  std::array<char*, 8> stacks{};
  std::ranges::generate(stacks, take_spare_stack);
  for (char* const stack : stacks) {
    if (stack != nullptr) {
      give_back_spare_stack(stack);
    }
  }
}

}  // namespace drts::port
