#include "sandbox/spare_stack.h"

#include <sys/mman.h>
#include <ucontext.h>

#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>

#include "platform/real_function.h"
#include "platform/sanitizer.h"

namespace drts::sandbox {
namespace {

struct Spare {
  std::array<char, size_t{256} << 10> stack;
  ucontext_t caller;
  ucontext_t worker;
  void (*work)(void*);
  void* argument;
};

// makecontext passes only ints.
void begin(uint32_t high, uint32_t low) {
  const auto* spare = std::bit_cast<Spare*>(static_cast<uintptr_t>(uint64_t{high} << 32 | low));
  spare->work(spare->argument);
}

}  // namespace

// It is unmapped at once, so that the program's later mappings lie where they did when it was
// recorded. A sanitizer gives threads large stacks, and would not know this one.
void run_on_spare_stack(void (*work)(void*), void* argument) {
  const int saved_errno = errno;
  void* const memory = platform::has_sanitizer()
                           ? MAP_FAILED
                           : mmap(nullptr, sizeof(Spare), PROT_READ | PROT_WRITE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
  errno = saved_errno;
  if (memory == MAP_FAILED) {
    work(argument);
    return;
  }
  auto& spare = *static_cast<Spare*>(memory);
  spare.work = work;
  spare.argument = argument;
  DRTS_REAL(getcontext)(&spare.worker);
  spare.worker.uc_stack = {spare.stack.data(), 0, spare.stack.size()};
  spare.worker.uc_link = &spare.caller;
  const uint64_t address = reinterpret_cast<uintptr_t>(memory);
  DRTS_REAL(makecontext)(&spare.worker, reinterpret_cast<void (*)()>(begin), 2,
                         static_cast<uint32_t>(address >> 32), static_cast<uint32_t>(address));
  DRTS_REAL(swapcontext)(&spare.caller, &spare.worker);
  munmap(memory, sizeof(Spare));
}

}  // namespace drts::sandbox
