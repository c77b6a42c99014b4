// The registers and instructions of ARMv7-M that the runtime uses.
#pragma once

#include <bit>
#include <cstdint>

#include "drts/abi/firmware.h"

namespace drts::firmware {

using namespace abi::firmware;

template <typename T>
T* pointer_to(uint32_t address) {
  return std::bit_cast<T*>(address);
}

inline uint32_t address_of(const volatile void* pointer) {
  return std::bit_cast<uint32_t>(pointer);
}

inline volatile uint32_t& word_at(uint32_t address) {
  return *pointer_to<volatile uint32_t>(address);
}

inline uint32_t load(uint32_t address, uint32_t size) {
  if (size == 4) {
    return word_at(address);
  }
  return size == 2 ? *pointer_to<volatile uint16_t>(address)
                   : *pointer_to<volatile uint8_t>(address);
}

inline void store(uint32_t address, uint32_t value, uint32_t size) {
  if (size == 4) {
    word_at(address) = value;
  } else if (size == 2) {
    *pointer_to<volatile uint16_t>(address) = static_cast<uint16_t>(value);
  } else {
    *pointer_to<volatile uint8_t>(address) = static_cast<uint8_t>(value);
  }
}

inline constexpr uint32_t kDwtControl = 0xe000'1000;
inline constexpr uint32_t kDwtCycles = 0xe000'1004;
inline constexpr uint32_t kIctr = 0xe000'e004;
inline constexpr uint32_t kSysTickControl = 0xe000'e010;
inline constexpr uint32_t kSysTickReload = 0xe000'e014;
inline constexpr uint32_t kSysTickValue = 0xe000'e018;
inline constexpr uint32_t kSetEnable = 0xe000'e100;
inline constexpr uint32_t kClearEnable = 0xe000'e180;
inline constexpr uint32_t kSetPending = 0xe000'e200;
inline constexpr uint32_t kClearPending = 0xe000'e280;
inline constexpr uint32_t kIrqPriorities = 0xe000'e400;
inline constexpr uint32_t kIcsr = 0xe000'ed04;
inline constexpr uint32_t kVtor = 0xe000'ed08;
inline constexpr uint32_t kAircr = 0xe000'ed0c;
inline constexpr uint32_t kScr = 0xe000'ed10;
inline constexpr uint32_t kSystemPriorities = 0xe000'ed14;  // By the exception's number.
inline constexpr uint32_t kCfsr = 0xe000'ed28;
inline constexpr uint32_t kHfsr = 0xe000'ed2c;
inline constexpr uint32_t kStir = 0xe000'ef00;

// Of kSysTickControl.
inline constexpr uint32_t kEnable = 1;
inline constexpr uint32_t kTickInt = 2;
inline constexpr uint32_t kCoreClock = 4;
inline constexpr uint32_t kCountFlag = 1 << 16;
inline constexpr uint32_t kLongestSpan = 1 << 24;

// Of kIcsr.
inline constexpr uint32_t kIsrPending = 1 << 22;
inline constexpr uint32_t kClearSysTick = 1 << 25;
inline constexpr uint32_t kPendSysTick = 1 << 26;
inline constexpr uint32_t kPendPendSv = 1 << 28;

// Of kAircr, and of kScr.
inline constexpr uint32_t kResetRequest = 4;
inline constexpr uint32_t kSleepOnExit = 2;

#define DRTS_SPECIAL_REGISTER(function, name)    \
  inline uint32_t function() {                   \
    uint32_t value;                              \
    asm volatile("mrs %0, " name : "=r"(value)); \
    return value;                                \
  }
DRTS_SPECIAL_REGISTER(running_exception, "ipsr")
DRTS_SPECIAL_REGISTER(read_primask, "primask")
DRTS_SPECIAL_REGISTER(read_basepri, "basepri")
DRTS_SPECIAL_REGISTER(read_faultmask, "faultmask")
DRTS_SPECIAL_REGISTER(read_control, "control")
DRTS_SPECIAL_REGISTER(read_psp, "psp")
#undef DRTS_SPECIAL_REGISTER

// Returns what unmask takes.
inline uint32_t mask() {
  const uint32_t before = read_primask();
  asm volatile("cpsid i" ::: "memory");
  return before;
}

// A pending exception that may preempt has been taken when this returns. Gives the stack pointer
// at which that happened.
[[gnu::always_inline]] inline uint32_t unmask(uint32_t primask) {
  uint32_t sp;
  asm volatile("dsb; msr primask, %1; isb; mov %0, sp" : "=r"(sp) : "r"(primask) : "memory");
  return sp;
}

inline bool is_unprivileged() {
  return (read_control() & 1) != 0 && running_exception() == 0;
}

inline void set_thread_privilege(bool on) {
  asm volatile("msr control, %0; isb" ::"r"((read_control() & ~1U) | (on ? 0 : 1)) : "memory");
}

inline uint32_t priority_of(uint32_t exception) {
  if (exception <= kHardFault) {
    return 0;
  }
  return load(exception < kFirstIrq ? kSystemPriorities + exception
                                    : kIrqPriorities + exception - kFirstIrq,
              1);
}

// What the core stacks when it takes an exception.
struct ExceptionFrame {
  uint32_t r0, r1, r2, r3, r12, lr, pc, psr;

  uint32_t interrupted_exception() const { return psr & 0x1ff; }

  uint32_t interrupted_sp(uint32_t exc_return) const {
    constexpr uint32_t kFloatBytes = 72;
    return address_of(this + 1) + ((exc_return & 16) == 0 ? kFloatBytes : 0) + (psr >> 7 & 4);
  }
};

}  // namespace drts::firmware
