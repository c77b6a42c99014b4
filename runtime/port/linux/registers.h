// What a user switch saves of a task, and the instructions for that on each target.
#pragma once

#include <cstdint>

namespace drts::port {

// The rounding mode and the exception flags, which each thread has for itself.
struct FloatState {
  uint64_t bits = 0;
  bool operator==(const FloatState&) const = default;
};

// switch.S knows the first two fields.
struct Registers {
  void* stack_pointer = nullptr;  // The others that a callee must keep are on the stack.
  void* thread_pointer = nullptr;
  FloatState float_state;
};

#if defined(__x86_64__)

inline FloatState read_float_state() {
  constexpr uint16_t kX87Flags = 0x3f;
  uint32_t sse = 0;
  uint16_t control = 0;
  uint16_t status = 0;
  asm volatile("stmxcsr %0; fnstcw %1; fnstsw %2" : "=m"(sse), "=m"(control), "=a"(status));
  return {sse | uint64_t{control} << 32 | static_cast<uint64_t>(status & kX87Flags) << 48};
}

// The x87 unit's flags can only be set with its whole environment, which is slow.
inline void change_float_state(FloatState from, FloatState to) {
  const auto sse = static_cast<uint32_t>(to.bits);
  asm volatile("ldmxcsr %0" : : "m"(sse));
  if (from.bits >> 32 != to.bits >> 32) [[unlikely]] {
    uint32_t environment[7];
    asm volatile("fnstenv %0" : "=m"(environment));
    environment[0] = static_cast<uint16_t>(to.bits >> 32);
    environment[1] = static_cast<uint16_t>(to.bits >> 48);
    asm volatile("fldenv %0" : : "m"(environment));
  }
}

inline void set_thread_pointer(void* pointer) {
  asm volatile("wrfsbase %0" : : "r"(pointer) : "memory");
}

#elif defined(__aarch64__)

inline FloatState read_float_state() {
  uint64_t control = 0;
  uint64_t status = 0;
  asm volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(control), "=r"(status));
  return {control << 32 | static_cast<uint32_t>(status)};
}

inline void change_float_state(FloatState from, FloatState to) {
  asm volatile("msr fpsr, %0" : : "r"(to.bits & UINT32_MAX));
  if (from.bits >> 32 != to.bits >> 32) {
    asm volatile("msr fpcr, %0" : : "r"(to.bits >> 32));
  }
}

inline void set_thread_pointer(void* pointer) {
  asm volatile("msr tpidr_el0, %0" : : "r"(pointer) : "memory");
}

#elif defined(__riscv)

inline FloatState read_float_state() {
  FloatState state;
  asm volatile("frcsr %0" : "=r"(state.bits));
  return state;
}

inline void change_float_state(FloatState /*from*/, FloatState to) {
  asm volatile("fscsr %0" : : "r"(to.bits));
}

inline void set_thread_pointer(void* pointer) {
  asm volatile("mv tp, %0" : : "r"(pointer) : "memory");
}

#else

// Only the kernel can set the thread pointer here, so there are no user switches.
inline FloatState read_float_state() {
  __builtin_trap();
}

inline void change_float_state(FloatState /*from*/, FloatState /*to*/) {
  __builtin_trap();
}

inline void set_thread_pointer(void* /*pointer*/) {
  __builtin_trap();
}

#endif

}  // namespace drts::port
