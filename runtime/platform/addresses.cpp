#include "platform/addresses.h"

#include <malloc.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/personality.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <bit>
#include <climits>
#include <cstdint>
#include <cstring>

#include "platform/real_function.h"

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

// qemu-user and Valgrind name the guest in /proc/self/exe, and forget the thread's link. They place
// memory the same way every time, and an exec would leave them or fail.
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

uintptr_t top_of_main_stack() {
  // The program's path is the last thing on the stack, in its last page.
  const auto* path = std::bit_cast<const char*>(getauxval(AT_EXECFN));
  return reinterpret_cast<uintptr_t>(path + strlen(path)) | (getpagesize() - 1);
}

}  // namespace

const char* stop_address_randomization(char** argv, char** environment) {
  const int persona = query_personality();
  if (is_unrandomized(persona)) {
    // This process's layout is settled. The programs that it starts get their protection back.
    personality(persona & ~ADDR_NO_RANDOMIZE);
    return nullptr;
  }
  Path program{};
  if (!read_link("/proc/self/exe", program)) {
    return "/proc is not mounted";
  }
  if (is_emulated(program)) {
    return nullptr;
  }
  if (getauxval(AT_SECURE) != 0) {
    return "the program is set-user-ID or has file capabilities";
  }
  if (getauxval(AT_BASE) == 0) {
    return "the program was started through the dynamic loader";
  }
  if (persona < 0 || personality(persona | ADDR_NO_RANDOMIZE) < 0 ||
      !is_unrandomized(query_personality())) {
    return "personality(ADDR_NO_RANDOMIZE) is refused, as in many containers and services";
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
  const size_t used = top_of_main_stack() - reinterpret_cast<uintptr_t>(here) + 1;
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur < 4 * kStackTopBytes ||
      used > kStackTopBytes) {
    return std::nullopt;
  }
  return kStackTopBytes - used;
}

bool is_on_main_stack(const void* object) {
  return top_of_main_stack() - reinterpret_cast<uintptr_t>(object) < kLeastStackLimit;
}

}  // namespace drts::platform
