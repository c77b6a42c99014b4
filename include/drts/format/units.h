// Ticks, virtual time and real time: distinct types, so that one cannot pass for another.
#pragma once

#include <compare>
#include <cstdint>

namespace drts {

// A count whose sums saturate. The largest value stands for infinity.
template <typename Tag>
struct Quantity {
  int64_t value = 0;

  static constexpr Quantity infinite() { return {INT64_MAX}; }
  constexpr bool is_infinite() const { return value == INT64_MAX; }

  friend constexpr auto operator<=>(Quantity, Quantity) = default;

  friend constexpr Quantity operator+(Quantity a, Quantity b) {
    int64_t sum = 0;
    if (__builtin_add_overflow(a.value, b.value, &sum)) [[unlikely]] {
      // This keeps it a branch. Otherwise each sum works out its limit, in three times the time.
      if (!__builtin_is_constant_evaluated()) {
        asm volatile("");
      }
      return {b.value > 0 ? INT64_MAX : INT64_MIN};
    }
    return {sum};
  }
  friend constexpr Quantity operator-(Quantity a, Quantity b) {
    return a.is_infinite() ? a : a + Quantity{-b.value};
  }
  constexpr Quantity& operator+=(Quantity other) { return *this = *this + other; }
  constexpr Quantity& operator-=(Quantity other) { return *this = *this - other; }
};

using Ticks = Quantity<struct TicksTag>;

// Nanoseconds: a duration, or an instant counted from the start of the program.
using VirtualTime = Quantity<struct VirtualTimeTag>;
using RealTime = Quantity<struct RealTimeTag>;

inline constexpr int64_t kNsPerUs = 1'000;
inline constexpr int64_t kNsPerMs = 1'000'000;
inline constexpr int64_t kNsPerSecond = 1'000'000'000;

// WCEI(t) = a * t - b: the ticks that a task is sure to execute in time t.
struct Wcei {
  // a is the fraction rate / kRateUnit, in ticks per nanosecond. Both terms fit 32 bits, so no
  // product needs more than 64.
  static constexpr int kRateDigits = 6;
  static constexpr int64_t kRateUnit = 1'000'000;
  static constexpr int64_t kMaxRate = 1'000 * kRateUnit;

  uint32_t rate = kRateUnit;
  Ticks b;

  friend constexpr bool operator==(const Wcei&, const Wcei&) = default;
};

}  // namespace drts
