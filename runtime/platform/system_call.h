// System calls that touch no thread-local storage, errno included.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace drts::platform {

// On x86-64, a no-op with this operand follows each, so that drts leaves it as it is.
inline constexpr int32_t kOwnCallMark = 0x73747264;

// Gives the result, or -errno. Takes up to six integers or pointers.
template <typename... Arguments>
long system_call(long number, Arguments... arguments) {
  const auto word = []<typename T>(T argument) {
    if constexpr (std::is_pointer_v<T>) {
      return reinterpret_cast<long>(argument);
    } else {
      return static_cast<long>(argument);
    }
  };
  const std::array<long, 6> a{word(arguments)...};
#if defined(__x86_64__)
  register long fourth asm("r10") = a[3];
  register long fifth asm("r8") = a[4];
  register long sixth asm("r9") = a[5];
  asm volatile("syscall; nopl %c[mark](%%rax)"
               : "+a"(number)
               : "D"(a[0]), "S"(a[1]), "d"(a[2]), "r"(fourth), "r"(fifth),
                 "r"(sixth), [mark] "i"(kOwnCallMark)
               : "rcx", "r11", "memory");
  return number;
#elif defined(__i386__)
  // ebp may be the frame pointer, so it is only borrowed, and no register is left for its value.
  const std::array<long, 2> rest{number, a[5]};
  long result = word(rest.data());
  asm volatile("push %%ebp; mov 4(%%eax), %%ebp; mov (%%eax), %%eax; int $0x80; pop %%ebp"
               : "+a"(result)
               : "b"(a[0]), "c"(a[1]), "d"(a[2]), "S"(a[3]), "D"(a[4])
               : "memory");
  return result;
#else
#if defined(__aarch64__)
#define DRTS_ARGUMENT "x"
#define DRTS_NUMBER "x8"
#define DRTS_TRAP "svc #0"
#elif defined(__riscv)
#define DRTS_ARGUMENT "a"
#define DRTS_NUMBER "a7"
#define DRTS_TRAP "ecall"
#else
// r7 may be the frame pointer, so it is only borrowed.
#define DRTS_ARGUMENT "r"
#define DRTS_NUMBER "r12"
#define DRTS_TRAP "push {r7}; mov r7, r12; svc #0; pop {r7}"
#endif
  register long first asm(DRTS_ARGUMENT "0") = a[0];
  register long second asm(DRTS_ARGUMENT "1") = a[1];
  register long third asm(DRTS_ARGUMENT "2") = a[2];
  register long fourth asm(DRTS_ARGUMENT "3") = a[3];
  register long fifth asm(DRTS_ARGUMENT "4") = a[4];
  register long sixth asm(DRTS_ARGUMENT "5") = a[5];
  register long call asm(DRTS_NUMBER) = number;
  asm volatile(DRTS_TRAP
               : "+r"(first)
               : "r"(second), "r"(third), "r"(fourth), "r"(fifth), "r"(sixth), "r"(call)
               : "memory");
  return first;
#undef DRTS_ARGUMENT
#undef DRTS_NUMBER
#undef DRTS_TRAP
#endif
}

}  // namespace drts::platform
