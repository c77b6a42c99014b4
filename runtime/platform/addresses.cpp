#include "platform/addresses.h"

#include <link.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/personality.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <climits>
#include <cstdint>
#include <cstring>
#include <span>

#include "drts/format/text.h"
#include "platform/placement.h"
#include "platform/real_function.h"
#include "platform/restart.h"
#include "platform/sanitizer.h"
#include "platform/thread_state.h"

namespace drts::platform {
namespace {

using Path = std::array<char, PATH_MAX>;

constexpr unsigned long kQueryPersonality = 0xffffffff;

// Room for the arguments and the environment at the top of the main stack.
constexpr size_t kStackTopBytes = size_t{256} << 10;
constexpr rlim_t kLeastStackLimit = rlim_t{8} << 20;

// Negative if Linux refuses even to tell, as under systemd's LockPersonality.
int query_personality() {
  return personality(kQueryPersonality);
}

bool is_unrandomized(int persona) {
  return persona >= 0 && (persona & ADDR_NO_RANDOMIZE) != 0;
}

bool read_link(const char* link, Path& target) {
  return readlink(link, target.data(), target.size() - 1) > 0;
}

// qemu-user and Valgrind name the guest in /proc/self/exe, and forget the thread's link. An exec
// would leave them or fail.
bool is_emulated(const Path& program) {
  Path host{};
  return read_link("/proc/thread-self/exe", host) && strcmp(host.data(), program.data()) != 0;
}

// The limit also sets the size of threads' stacks. A larger one is the user's choice, and stays.
void raise_stack_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < kLeastStackLimit) {
    limit.rlim_cur = limit.rlim_max < kLeastStackLimit ? limit.rlim_max : kLeastStackLimit;
    setrlimit(RLIMIT_STACK, &limit);
  }
}

// Emulators place memory low down, and the same way every time. But newer versions of qemu-user
// leave a 64-bit guest's to Linux, unless they are told to reserve a range for it.
bool is_placed_by_emulator() {
  constexpr uint64_t kHostMappings = uint64_t{1} << 46;
  return uint64_t{last_byte_of_main_stack()} < kHostMappings;
}

constinit bool is_placing = false;

// `was_random`: Linux has chosen the heap's place at random.
void place_memory(char** argv, bool was_random) {
  Path program{};
  is_placing = can_place_memory() && read_link("/proc/self/exe", program) && !is_emulated(program);
  if (is_placing && !place_heap(argv) && was_random) {
    block_heap();
  }
}

// Fixes the addresses by hand, but not under a debugger, which would look for the program where
// Linux has put it. Returns why it could not, or null.
const char* do_without_personality(const Path& program, char** argv) {
  if (can_place_memory() && has_fixed_stack()) {
    place_memory(argv, true);
    return nullptr;
  }
  if (can_place_memory() && !is_traced()) {
    raise_stack_limit();
    restart_at_fixed_addresses(program.data(), argv);
  }
  return "personality(ADDR_NO_RANDOMIZE) is refused, as in many containers and services";
}

// libc marks each freed block with a random key, which a use after free can read.
void fix_heap_key() {
  constexpr uintptr_t kFixedKey = static_cast<uintptr_t>(0x9e3779b97f4a7c15);
  const auto allocate = DRTS_REAL_AS(uintptr_t* (*)(size_t), "__libc_malloc");
  const auto release = DRTS_REAL_AS(void (*)(void*), "__libc_free");
  volatile uintptr_t* const block = allocate(2 * sizeof(uintptr_t));
  block[1] = 0;
  release(const_cast<uintptr_t*>(block));
  uintptr_t random_key = block[1];
  if (random_key == 0) {
    return;
  }
  DRTS_REAL(dl_iterate_phdr)(
      [](dl_phdr_info* info, size_t /*size*/, void* given) {
        const uintptr_t key = *static_cast<uintptr_t*>(given);
        for (const ElfW(Phdr) & segment : std::span(info->dlpi_phdr, info->dlpi_phnum)) {
          if (base_name(info->dlpi_name).starts_with("libc.so") && segment.p_type == PT_LOAD &&
              segment.p_memsz > segment.p_filesz) {
            auto* const zeros = std::bit_cast<uintptr_t*>(
                (info->dlpi_addr + segment.p_vaddr + segment.p_filesz) & -sizeof key);
            std::ranges::replace(
                std::span(zeros, (segment.p_memsz - segment.p_filesz) / sizeof key), key,
                uintptr_t{kFixedKey});
          }
        }
        return 0;
      },
      &random_key);
  release(allocate(2 * sizeof(uintptr_t)));
}

}  // namespace

const char* stop_address_randomization(char** argv, char** environment) {
  const int persona = query_personality();
  if (is_unrandomized(persona)) {
    // This process's layout is settled. The programs that it starts get their protection back.
    personality(persona & ~ADDR_NO_RANDOMIZE);
    place_memory(argv, false);
    return nullptr;
  }
  Path program{};
  if (!read_link("/proc/self/exe", program)) {
    return "/proc is not mounted";
  }
  if (is_emulated(program)) {
    return is_placed_by_emulator() ? nullptr
                                   : "qemu-user places memory at random unless it is given -R 64G";
  }
  if (getauxval(AT_SECURE) != 0) {
    return "the program is set-user-ID or has file capabilities";
  }
  if (getauxval(AT_BASE) == 0) {
    return "the program was started through the dynamic loader";
  }
  if (persona < 0 || personality(persona | ADDR_NO_RANDOMIZE) < 0 ||
      !is_unrandomized(query_personality())) {
    return do_without_personality(program, argv);
  }
  raise_stack_limit();
  // The path keeps the process's name. The link still works if the file has been replaced.
  DRTS_REAL(execve)(program.data(), argv, environment);
  DRTS_REAL(execve)("/proc/self/exe", argv, environment);
  personality(persona);
  return "the program cannot be executed again";
}

void fix_heap_layout() {
  mallopt(M_ARENA_MAX, 1);
}

void fix_later_addresses() {
  if (!has_sanitizer()) {
    fix_heap_key();
  }
  if (is_placing) {
    fence_mappings();
  }
}

void fix_thread_stack_size() {
  pthread_attr_t defaults;
  size_t size = 0;
  pthread_attr_init(&defaults);
  if (pthread_attr_getstacksize(&defaults, &size) == 0 && size < kLeastStackLimit) {
    pthread_attr_setstacksize(&defaults, kLeastStackLimit);
    pthread_setattr_default_np(&defaults);
  }
  pthread_attr_destroy(&defaults);
}

std::optional<size_t> main_stack_padding(const void* here) {
  const size_t used = last_byte_of_main_stack() - reinterpret_cast<uintptr_t>(here) + 1;
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur < 4 * kStackTopBytes ||
      used > kStackTopBytes) {
    return std::nullopt;
  }
  return kStackTopBytes - used;
}

bool is_on_main_stack(const void* object) {
  return last_byte_of_main_stack() - reinterpret_cast<uintptr_t>(object) < kLeastStackLimit;
}

}  // namespace drts::platform
