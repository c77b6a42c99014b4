#include "platform/restart.h"

#include <fcntl.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>

#include "platform/placement.h"
#include "platform/real_function.h"
#include "platform/system_call.h"

namespace drts::platform {

#if defined(__x86_64__)

namespace {

// Where Linux puts these when it does not randomize.
constexpr uintptr_t kStackTop = 0x7fff'ffff'f000;
constexpr uintptr_t kExecutable = 0x5555'5555'4aaa;

constexpr uintptr_t kPage = 4096;

constexpr uintptr_t page_below(uintptr_t address) {
  return address & -kPage;
}

constexpr uintptr_t page_above(uintptr_t address) {
  return page_below(address + kPage - 1);
}

uintptr_t present_stack_top() {
  return last_byte_of_main_stack() + 1;
}

bool map_at(uintptr_t address, size_t size, int access, int flags, long fd = -1,
            uintptr_t offset = 0) {
  return system_call(SYS_mmap, address, size, access,
                     MAP_PRIVATE | flags | (fd < 0 ? MAP_ANONYMOUS : 0), fd,
                     offset) == static_cast<long>(address);
}

struct Image {
  explicit Image(const char* path)
      : fd(system_call(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC)) {
    if (system_call(SYS_pread64, fd, &header, sizeof header, 0) == sizeof header &&
        header.e_phnum <= all.size() &&
        system_call(SYS_pread64, fd, all.data(), sizeof all, header.e_phoff) > 0) {
      segments = std::span(all).first(header.e_phnum);
    }
    for (const ElfW(Phdr) & segment : segments) {
      if (segment.p_type == PT_LOAD) {
        size = std::max(size, page_above(segment.p_vaddr + segment.p_memsz));
        alignment = std::max(alignment, segment.p_align);
      }
    }
  }

  // It calls nothing in libc, since an executable with fixed addresses is laid over itself.
  [[gnu::always_inline]] void load() const {
    for (const ElfW(Phdr) & segment : segments) {
      if (segment.p_type != PT_LOAD) {
        continue;
      }
      const int access = ((segment.p_flags & PF_R) != 0 ? PROT_READ : 0) |
                         ((segment.p_flags & PF_W) != 0 ? PROT_WRITE : 0) |
                         ((segment.p_flags & PF_X) != 0 ? PROT_EXEC : 0);
      const uintptr_t begin = page_below(bias + segment.p_vaddr);
      const uintptr_t data_end = bias + segment.p_vaddr + segment.p_filesz;
      const uintptr_t end = page_above(bias + segment.p_vaddr + segment.p_memsz);
      map_at(begin, data_end - begin, access, MAP_FIXED, fd, page_below(segment.p_offset));
      if (segment.p_memsz > segment.p_filesz) {
        for (uintptr_t byte = data_end; byte < page_above(data_end); ++byte) {
          *std::bit_cast<volatile char*>(byte) = 0;
        }
        map_at(page_above(data_end), end - page_above(data_end), access, MAP_FIXED);
      }
    }
    system_call(SYS_close, fd);
  }

  long fd;
  ElfW(Ehdr) header {};
  std::array<ElfW(Phdr), 32> all{};
  std::span<const ElfW(Phdr)> segments;
  uintptr_t size = 0;
  uintptr_t alignment = kPage;
  uintptr_t bias = 0;
};

// Gives the copy's stack pointer. The stack has argc, and then three lists that end in 0.
uintptr_t* copy_stack(char** argv, const Image& program, const Image& loader) {
  const auto bottom = reinterpret_cast<uintptr_t>(argv - 1);
  const uintptr_t top = present_stack_top();
  const uintptr_t shift = kStackTop - top;
  auto* const copy = std::bit_cast<uintptr_t*>(bottom + shift);
  std::memcpy(copy, static_cast<const void*>(argv - 1), top - bottom);
  const auto move = [&](uintptr_t& word) { word += word >= bottom && word < top ? shift : 0; };
  uintptr_t* word = copy + 1;
  for (int list = 0; list < 2; ++list, ++word) {
    for (; *word != 0; ++word) {
      move(*word);
    }
  }
  const uintptr_t old_bias = getauxval(AT_ENTRY) - program.header.e_entry;
  for (; word[0] != AT_NULL; word += 2) {
    if (word[0] == AT_PHDR || word[0] == AT_ENTRY) {
      word[1] += program.bias - old_bias;
    } else if (word[0] == AT_BASE) {
      word[1] = loader.bias;
    } else if (word[0] == AT_RANDOM || word[0] == AT_EXECFN || word[0] == AT_PLATFORM) {
      move(word[1]);
    }
  }
  return copy;
}

}  // namespace

bool has_fixed_stack() {
  return present_stack_top() == kStackTop;
}

void restart_at_fixed_addresses(const char* path, char** argv) {
  constexpr rlim_t kMostStack = rlim_t{1} << 30;
  constexpr uintptr_t kRoom = 2 << 20;
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur > kMostStack) {
    return;
  }
  // The present stack is in the way once in a thousand starts, and the next is elsewhere.
  if (kStackTop - present_stack_top() < limit.rlim_cur + kRoom) {
    char** environment = argv;
    while (*environment++ != nullptr) {
    }
    DRTS_REAL(execve)(path, argv, environment);
    return;
  }
  Image program("/proc/self/exe");
  const auto interpreter = std::ranges::find(program.segments, PT_INTERP, &ElfW(Phdr)::p_type);
  Image loader(interpreter != program.segments.end()
                   ? std::bit_cast<const char*>(getauxval(AT_ENTRY) - program.header.e_entry +
                                                interpreter->p_vaddr)
                   : "");
  const uintptr_t fence = !loader.segments.empty() ? fence_libraries() : 0;
  program.bias = program.header.e_type == ET_DYN ? kExecutable & -program.alignment : 0;
  loader.bias = (fence - loader.size) & -loader.alignment;
  const uintptr_t stack_size =
      page_above(present_stack_top() - reinterpret_cast<uintptr_t>(argv)) + kPage;
  if (fence == 0 || !map_at(loader.bias, loader.size, PROT_NONE, MAP_FIXED_NOREPLACE) ||
      (program.bias != 0 && !map_at(program.bias, program.size, PROT_NONE, MAP_FIXED_NOREPLACE)) ||
      !map_at(kStackTop - stack_size, stack_size, PROT_READ | PROT_WRITE,
              MAP_FIXED_NOREPLACE | MAP_GROWSDOWN)) {
    system_call(SYS_close, program.fd);
    system_call(SYS_close, loader.fd);
    return;
  }
  const uintptr_t* const stack = copy_stack(argv, program, loader);
  loader.load();
  program.load();
  asm volatile("mov %0, %%rsp; xor %%edx, %%edx; xor %%ebp, %%ebp; notrack jmp *%1"
               :
               : "S"(stack), "a"(loader.bias + loader.header.e_entry)
               : "rdx", "memory");
  __builtin_unreachable();
}

#else

bool has_fixed_stack() {
  return false;
}

void restart_at_fixed_addresses(const char* /*path*/, char** /*argv*/) {}

#endif

}  // namespace drts::platform
